package transport

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// trustedLength is how much is allocated on the word of a length prefix alone.
const trustedLength = 64 << 20

// AppendFrame appends a frame to a stream of bytes, behind its length.
func AppendFrame(stream, frame []byte) []byte {
	return append(binary.AppendUvarint(stream, uint64(len(frame))), frame...)
}

// ReadFrame reads a frame that AppendFrame wrote, into memory of its own.
func ReadFrame(r *bufio.Reader) ([]byte, error) {
	length, err := binary.ReadUvarint(r)
	if err != nil {
		return nil, err
	}
	frame := []byte{}
	for length > 0 {
		have, step := len(frame), int(min(length, trustedLength))
		frame = slices.Grow(frame, step)[:have+step]
		if _, err := io.ReadFull(r, frame[have:]); errors.Is(err, io.EOF) {
			return nil, io.ErrUnexpectedEOF
		} else if err != nil {
			return nil, err
		}
		length -= uint64(step)
	}
	return frame, nil
}

// reuse empties a scratch buffer, and lets go of one that a huge frame has stretched.
func reuse(buffer []byte) []byte {
	if cap(buffer) > 4<<20 {
		return nil
	}
	return buffer[:0]
}
