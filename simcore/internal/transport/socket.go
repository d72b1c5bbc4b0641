package transport

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"
)

// longestFolder leaves room for a socket's name in the 104 bytes that macOS allows its path.
const longestFolder = 70

// Rendezvous is where the workers of a team connect their Unix-domain sockets: a folder that only
// the user can enter, and a secret that only the team knows. It is needed only until all have joined.
type Rendezvous struct {
	Folder, Secret string
}

// NewRendezvous makes the folder and the secret.
func NewRendezvous() (*Rendezvous, error) {
	parent := os.TempDir()
	if len(parent) > longestFolder && filepath.Separator == '/' {
		parent = "/tmp"
	}
	folder, err := os.MkdirTemp(parent, "tokenwarp-")
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the workers' sockets: %w", err)
	}
	return &Rendezvous{folder, rand.Text()}, nil
}

// Remove deletes the folder. Sockets that are already connected live on.
func (r *Rendezvous) Remove() { _ = os.RemoveAll(r.Folder) }

func (r *Rendezvous) address(worker int) string {
	return filepath.Join(r.Folder, strconv.Itoa(worker))
}

// Join connects a worker to its peers: it dials those below it and accepts those above.
func (r *Rendezvous) Join(ctx context.Context, self int, peers []int) (Mesh, error) {
	streams := map[int]io.ReadWriteCloser{}
	if err := r.connect(ctx, self, peers, streams); err != nil {
		for _, stream := range streams {
			_ = stream.Close()
		}
		return nil, err
	}
	return OverStreams(streams), nil
}

func (r *Rendezvous) connect(ctx context.Context, self int, peers []int, streams map[int]io.ReadWriteCloser) error {
	listener, err := net.Listen("unix", r.address(self))
	if err != nil {
		return err
	}
	defer listener.Close()
	defer context.AfterFunc(ctx, func() { _ = listener.Close() })()
	for _, peer := range peers {
		if peer < self {
			conn, err := r.dial(ctx, peer)
			if err != nil {
				return err
			}
			streams[peer] = conn
			if _, err := conn.Write(binary.LittleEndian.AppendUint32([]byte(r.Secret), uint32(self))); err != nil {
				return &LinkError{peer, err}
			}
		}
	}
	for len(streams) < len(peers) {
		conn, err := listener.Accept()
		if err != nil {
			return err
		}
		if peer, ok := r.identify(conn); ok && slices.Contains(peers, peer) && streams[peer] == nil {
			streams[peer] = conn
		} else {
			_ = conn.Close()
		}
	}
	return nil
}

// dial keeps trying, as the peer may not listen yet. Should it never, the coordinator ends the run.
func (r *Rendezvous) dial(ctx context.Context, peer int) (net.Conn, error) {
	for pause := 100 * time.Microsecond; ; pause = min(2*pause, 10*time.Millisecond) {
		if conn, err := net.Dial("unix", r.address(peer)); err == nil {
			return conn, nil
		} else if _, gone := os.Stat(r.Folder); gone != nil || ctx.Err() != nil {
			return nil, &LinkError{peer, err}
		}
		time.Sleep(pause)
	}
}

func (r *Rendezvous) identify(conn net.Conn) (peer int, ok bool) {
	greeting := make([]byte, len(r.Secret)+4)
	if _, err := io.ReadFull(conn, greeting); err != nil {
		return 0, false
	}
	secret, number := greeting[:len(r.Secret)], greeting[len(r.Secret):]
	return int(binary.LittleEndian.Uint32(number)), subtle.ConstantTimeCompare(secret, []byte(r.Secret)) == 1
}
