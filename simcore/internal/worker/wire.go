package worker

import (
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"strings"

	"tokenwarp/simcore/internal/hub"
	"tokenwarp/simcore/internal/transport"
)

// Wire is the version of all that passes between a coordinator and its workers, jobs and protocol
// messages included. Raise it with any change that a worker of the last release would misread.
const Wire = 1

// greeting is a worker's first output. It is text, so that any version can name any other.
const greeting = "tokenwarp worker, wire format "

type kind byte

const (
	kindSeat    kind = iota + 1 // to a worker: its seat, in JSON
	kindJob                     // to a worker, after its seat
	kindMessage                 // either way: an order or a report
	kindAlive                   // from a worker, every tick
	kindJoined                  // from a worker: its mesh is connected
	kindFault                   // from a worker: a Fault's cause
)

// packet is the unit of the control line between a coordinator and a worker.
type packet struct {
	kind kind
	body []byte
}

// seat is a worker's place in its team. At most one way of reaching the peers is set.
type seat struct {
	Index, Workers int
	Peers          []int
	Rings          *transport.Plan       `json:",omitempty"`
	Sockets        *transport.Rendezvous `json:",omitempty"`
	// Run names the run's streams on the hub. The worker's own machine adds how to reach it.
	Run string      `json:",omitempty"`
	Hub *hub.Access `json:",omitempty"`
	// Tasks says that the job is what a batch's tasks share, and that each order is one of them.
	Tasks bool `json:",omitempty"`
}

func readPacket(r *bufio.Reader) (packet, error) {
	first, err := r.ReadByte()
	if err != nil {
		return packet{}, err
	}
	body, err := transport.ReadFrame(r)
	return packet{kind(first), body}, err
}

// writePackets writes until done is closed or a write fails, which the line's reader also finds out.
func writePackets(done <-chan struct{}, line io.Writer, packets <-chan packet) {
	w := bufio.NewWriterSize(line, 32<<10)
	for {
		select {
		case p := <-packets:
			_, _ = w.Write(binary.AppendUvarint(append(w.AvailableBuffer(), byte(p.kind)), uint64(len(p.body))))
			_, _ = w.Write(p.body)
			if len(packets) == 0 && w.Flush() != nil {
				return
			}
		case <-done:
			return
		}
	}
}

func greet(w io.Writer) error {
	_, err := fmt.Fprintf(w, "%s%d\n", greeting, Wire)
	return err
}

// mismatch says what is wrong with a worker's first line, or returns "".
func mismatch(line string) string {
	line = strings.TrimSpace(line)
	switch version, ok := strings.CutPrefix(line, greeting); {
	case !ok:
		return fmt.Sprintf("is not a Tokenwarp worker: it said %.80q", line)
	case version != fmt.Sprint(Wire):
		return fmt.Sprintf("speaks wire format %s, but this program speaks wire format %d", version, Wire)
	}
	return ""
}
