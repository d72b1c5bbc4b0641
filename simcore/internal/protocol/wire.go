package protocol

import (
	"encoding/binary"
	"errors"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/simcore/internal/kernel"
)

// A packet on the wire is a head, then those of its parts that are not zero.
const (
	hasMessage = 1 << iota
	hasValue
	hasPromise
	hasTally
	hasData
	isBusy
)

const (
	headSize    = 12
	momentSize  = 16
	messageSize = momentSize + 36
	tallySize   = 2*momentSize + 8
)

var (
	wire         = binary.LittleEndian
	errCutPacket = errors.New("a message between workers is damaged")
)

// Append adds a packet's wire form to a frame.
func (p *Packet) Append(frame []byte) []byte {
	at := len(frame)
	frame = append(frame, 0, byte(p.Kind), p.Colour, byte(p.Message.Kind))
	frame = wire.AppendUint32(wire.AppendUint32(frame, uint32(p.From)), uint32(p.To))
	var parts byte
	if p.At != (kernel.Moment{}) || p.Count|p.Firing|p.Serial != 0 || p.Place|p.Transition|p.Position != 0 {
		parts |= hasMessage
		frame = wire.AppendUint64(wire.AppendUint64(appendMoment(frame, p.At), uint64(p.Count)), uint64(p.Firing))
		frame = wire.AppendUint32(wire.AppendUint32(wire.AppendUint64(frame, uint64(p.Serial)), uint32(p.Place)), uint32(p.Transition))
		frame = wire.AppendUint32(frame, uint32(p.Position))
	}
	if p.Promise != (kernel.Moment{}) {
		parts |= hasPromise
		frame = appendMoment(frame, p.Promise)
	}
	if p.Tally != (Tally{}) {
		parts |= hasTally
		frame = wire.AppendUint64(appendMoment(appendMoment(frame, p.Tally.Least), p.Tally.Safe), uint64(p.Tally.Balance))
	}
	if p.Tally.Busy {
		parts |= isBusy
	}
	if len(p.Data) > 0 {
		parts |= hasData
		frame = append(wire.AppendUint64(frame, uint64(len(p.Data))), p.Data...)
	}
	if p.Value != (term.Value{}) {
		parts |= hasValue
		frame = term.Append(frame, p.Value)
	}
	frame[at] = parts
	return frame
}

func appendMoment(frame []byte, m kernel.Moment) []byte {
	return wire.AppendUint32(wire.AppendUint32(wire.AppendUint64(frame, uint64(m.Time)), uint32(m.Round)), uint32(m.Step))
}

func readMoment(b []byte) kernel.Moment {
	return kernel.Moment{Time: int64(wire.Uint64(b)), Round: int32(wire.Uint32(b[8:])), Step: int32(wire.Uint32(b[12:]))}
}

// Read fills p from the start of a frame, and returns the rest. Data points into the frame.
func (p *Packet) Read(net *compiled.Net, frame []byte) ([]byte, error) {
	if len(frame) < headSize || Kind(frame[1]) >= Kinds || len(frame) < fixedSize(frame[0]) {
		return nil, errCutPacket
	}
	parts := frame[0]
	*p = Packet{Kind: Kind(frame[1]), Colour: frame[2], From: int32(wire.Uint32(frame[4:])), To: int32(wire.Uint32(frame[8:]))}
	p.Message.Kind, frame = kernel.Kind(frame[3]), frame[headSize:]
	if parts&hasMessage != 0 {
		b := frame[momentSize:messageSize]
		p.At, p.Count, p.Firing, p.Serial = readMoment(frame), int64(wire.Uint64(b)), int64(wire.Uint64(b[8:])), int64(wire.Uint64(b[16:]))
		p.Place, p.Transition, p.Position = int32(wire.Uint32(b[24:])), int32(wire.Uint32(b[28:])), int32(wire.Uint32(b[32:]))
		frame = frame[messageSize:]
	}
	if parts&hasPromise != 0 {
		p.Promise, frame = readMoment(frame), frame[momentSize:]
	}
	if parts&hasTally != 0 {
		p.Tally = Tally{readMoment(frame), readMoment(frame[momentSize:]), int64(wire.Uint64(frame[2*momentSize:])), parts&isBusy != 0}
		frame = frame[tallySize:]
	}
	if parts&hasData != 0 {
		size := wire.Uint64(frame)
		if frame = frame[8:]; size > uint64(len(frame)) {
			return nil, errCutPacket
		}
		p.Data, frame = frame[:size], frame[size:]
	}
	var err error
	if parts&hasValue != 0 {
		p.Value, frame, err = net.Decode(frame)
	}
	return frame, err
}

func fixedSize(parts byte) int {
	size := headSize
	for bit, part := range [...]int{messageSize, 0, momentSize, tallySize, 8} {
		size += int(parts>>bit&1) * part
	}
	return size
}
