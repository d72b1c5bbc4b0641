package transport

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var twoPeers = [][]int{{1}, {0}}

func memoryPair(t testing.TB, spin bool) (meshes [2]Mesh) {
	memory, err := NewMemory()
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip("this system has no shared-memory rings")
	}
	require.NoError(t, err)
	defer memory.Close()
	plans, size := PlanRings(twoPeers)
	require.NoError(t, memory.Truncate(size))
	for i := range meshes {
		meshes[i], err = OverMemory(memory, plans[i], spin)
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, meshes[i].Close()) })
	}
	return meshes
}

func socketPair(t testing.TB) (meshes [2]Mesh) {
	rendezvous, err := NewRendezvous()
	require.NoError(t, err)
	defer rendezvous.Remove()
	var joined sync.WaitGroup
	for i := range meshes {
		joined.Go(func() {
			var err error
			meshes[i], err = rendezvous.Join(t.Context(), i, twoPeers[i])
			assert.NoError(t, err)
		})
		t.Cleanup(func() { _ = meshes[i].Close() })
	}
	joined.Wait()
	return meshes
}

var pairs = map[string]func(testing.TB) [2]Mesh{
	"spinning": func(t testing.TB) [2]Mesh { return memoryPair(t, true) },
	"sleeping": func(t testing.TB) [2]Mesh { return memoryPair(t, false) },
	"socket":   socketPair,
}

func eachPair(t *testing.T, test func(t *testing.T, a, b Mesh)) {
	for name, pair := range pairs {
		t.Run(name, func(t *testing.T) {
			meshes := pair(t)
			test(t, meshes[0], meshes[1])
		})
	}
}

// receive waits for frames with no useful timeout, so a lost wake-up hangs the test.
func receive(m Mesh, count int, each func(frame []byte)) {
	for count > 0 {
		m.Wait(time.Hour)
		if _, err := m.Poll(func(_ int, frame []byte) { each(frame); count-- }); err != nil {
			panic(err)
		}
	}
}

func drain(m Mesh) {
	for m.Backlog() > 0 {
		m.Wait(time.Hour)
	}
}

func TestFramesOfAnySizeComeBackInOrder(t *testing.T) {
	source := rand.NewChaCha8([32]byte{1})
	random, frames := rand.New(source), make([][]byte, 1500)
	for i := range frames {
		size := random.IntN(1 << random.IntN(14))
		if i%100 == 0 {
			size = largestRing - 24 + i/100*4 + i/1400*(3<<20)
		}
		frames[i] = make([]byte, size)
		_, _ = source.Read(frames[i])
	}
	eachPair(t, func(t *testing.T, a, b Mesh) {
		var mirror sync.WaitGroup
		defer mirror.Wait()
		mirror.Go(func() {
			receive(b, len(frames), func(frame []byte) { b.Send(0, frame) })
			drain(b)
		})
		for _, frame := range frames {
			a.Send(1, frame)
		}
		next := 0
		receive(a, len(frames), func(frame []byte) {
			assert.True(t, bytes.Equal(frames[next], frame), "frame %d", next)
			next++
		})
	})
}

func pingPong(a, b Mesh, rounds int) (last byte) {
	var mirror sync.WaitGroup
	defer mirror.Wait()
	mirror.Go(func() {
		receive(b, rounds, func(frame []byte) { frame[0]++; b.Send(0, frame) })
	})
	ball := make([]byte, 32)
	for range rounds {
		a.Send(1, ball)
		receive(a, 1, func(frame []byte) { copy(ball, frame) })
	}
	return ball[0]
}

func TestNoWakeUpIsLost(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b Mesh) { assert.EqualValues(t, 3000%256, pingPong(a, b, 3000)) })
}

func TestAReaderThatLagsCausesABacklog(t *testing.T) {
	eachPair(t, func(t *testing.T, a, b Mesh) {
		const frames = 20 * inboxFrames
		for range frames {
			a.Send(1, make([]byte, 500))
		}
		a.Wait(10 * time.Millisecond)
		assert.Positive(t, a.Backlog())
		var reader sync.WaitGroup
		reader.Go(func() { receive(b, frames, func([]byte) {}) })
		drain(a)
		reader.Wait()
	})
}

func TestWaitEndsOnWakeOrTimeout(t *testing.T) {
	eachPair(t, func(t *testing.T, a, _ Mesh) {
		a.Wake()
		a.Wait(time.Hour)
		time.AfterFunc(5*time.Millisecond, a.Wake)
		a.Wait(time.Hour)

		start := time.Now()
		a.Wait(20 * time.Millisecond)
		assert.GreaterOrEqual(t, time.Since(start), 20*time.Millisecond, "a Wake ends only one Wait")

		require.NoError(t, a.Close())
		a.Wake()
	})
}

func TestRingsAllocateNothing(t *testing.T) {
	meshes, frame := memoryPair(t, false), make([]byte, 100)
	assert.Zero(t, testing.AllocsPerRun(10000, func() {
		meshes[0].Send(1, frame)
		meshes[1].Wait(time.Hour)
		_, _ = meshes[1].Poll(func(int, []byte) {})
	}))
}

func TestABrokenStreamIsAnErrorAfterItsFrames(t *testing.T) {
	near, far := net.Pipe()
	mesh := OverStreams(map[int]io.ReadWriteCloser{7: near})
	defer mesh.Close()
	_, err := far.Write(append(AppendFrame(nil, []byte("whole")), 9, 'h', 'a', 'l', 'f'))
	require.NoError(t, errors.Join(err, far.Close()))
	var got []string
	for err == nil {
		mesh.Wait(time.Hour)
		_, err = mesh.Poll(func(_ int, frame []byte) { got = append(got, string(frame)) })
	}
	assert.Equal(t, []string{"whole"}, got)
	assert.EqualError(t, err, "lost its link to worker 7: unexpected EOF")
}

func TestAnAbsurdLengthIsAnError(t *testing.T) {
	_, err := ReadFrame(bufio.NewReader(bytes.NewReader([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\x7fx"))))
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestRendezvousAdmitsOnlyTheTeam(t *testing.T) {
	rendezvous, err := NewRendezvous()
	require.NoError(t, err)
	defer rendezvous.Remove()
	if info, err := os.Stat(rendezvous.Folder); assert.NoError(t, err) && os.PathSeparator == '/' {
		assert.EqualValues(t, 0o700, info.Mode().Perm())
	}
	host := make(chan Mesh)
	go func() {
		mesh, err := rendezvous.Join(t.Context(), 0, []int{1})
		assert.NoError(t, err)
		host <- mesh
	}()
	for _, secret := range []string{string(make([]byte, len(rendezvous.Secret))), rendezvous.Secret} {
		guest, err := (&Rendezvous{rendezvous.Folder, secret}).Join(t.Context(), 1, []int{0})
		require.NoError(t, err)
		defer guest.Close()
		guest.Send(0, []byte(secret))
	}
	mesh := <-host
	defer mesh.Close()
	receive(mesh, 1, func(frame []byte) { assert.Equal(t, rendezvous.Secret, string(frame)) })
}

func TestRingsOfALargeTeamStayWithinBudget(t *testing.T) {
	peers := make([][]int, 32)
	for i := range 32 * 32 {
		if self, peer := i/32, i%32; self != peer {
			peers[self] = append(peers[self], peer)
		}
	}
	plans, size := PlanRings(peers)
	assert.Less(t, size, int64(2*ringBudget))
	assert.Equal(t, plans[3].Pairs[19], plans[20].Pairs[3], "both ends find the same pair")
}

func BenchmarkRoundTrip(b *testing.B) {
	for name, pair := range pairs {
		b.Run(name, func(b *testing.B) {
			meshes := pair(b)
			pingPong(meshes[0], meshes[1], b.N)
		})
	}
}

func BenchmarkIdlePoll(b *testing.B) {
	mesh := memoryPair(b, true)[0]
	for b.Loop() {
		_, _ = mesh.Poll(nil)
	}
}
