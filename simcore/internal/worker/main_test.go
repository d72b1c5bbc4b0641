package worker

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience bounds every wait in these tests. It is far above what a loaded machine needs.
const patience = time.Minute

// roleVariable makes the test binary play another part than that of running tests.
const roleVariable = "TOKENWARP_TEST_ROLE"

var roles = map[string]func(){}

func TestMain(m *testing.M) {
	ServeIfAsked(WithTasks(testProgram, testTask))
	if role := roles[os.Getenv(roleVariable)]; role != nil {
		role()
		return
	}
	os.Exit(m.Run())
}

// testProgram does what the first word of its job says.
func testProgram(ctx context.Context, post *Post) error {
	verb, rest, _ := bytes.Cut(post.Job, []byte(" "))
	switch string(verb) {
	case "hash":
		post.Report(fmt.Appendf(nil, "%x", sha256.Sum256(rest)))
	case "echo":
		return echo(ctx, post)
	case "gossip":
		workers, _ := strconv.Atoi(string(rest))
		return gossip(ctx, post, workers)
	case "env":
		post.Report([]byte(strings.Join(append(os.Environ(), os.Args...), "\n")))
	case "fail":
		return errors.New(string(rest))
	case "panic":
		fmt.Println("some earlier output")
		panic(string(rest))
	case "spin", "deadlock":
		limit, _ := time.ParseDuration(string(rest))
		post.Beat(limit)
		post.Report([]byte("started"))
		for string(verb) == "spin" {
			sha256.Sum256(rest)
		}
		<-ctx.Done()
	}
	return nil
}

// echo reports each order. It waits with no useful timeout, so it relies on being woken.
func echo(ctx context.Context, post *Post) error {
	post.Report([]byte("started"))
	for ctx.Err() == nil {
		if _, err := post.Mesh.Poll(func(int, []byte) {}); err != nil {
			return err
		}
		select {
		case order := <-post.Orders:
			post.Report(order)
		default:
			post.Mesh.Wait(time.Hour)
		}
	}
	return nil
}

func gossipFrame(from, to, number int) []byte {
	size := number * 37 % 500
	if number == 100 {
		size = 3 << 20
	}
	frame := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(from), byte(to), byte(number)}).Read(frame)
	return frame
}

// gossip sends known frames to every other worker, and checks those that it gets.
func gossip(ctx context.Context, post *Post, workers int) (err error) {
	const frames = 200
	for to := range workers {
		for number := 0; number < frames && to != post.Index; number++ {
			post.Mesh.Send(to, gossipFrame(post.Index, to, number))
		}
	}
	next, missing := make([]int, workers), frames*(workers-1)
	for missing > 0 && ctx.Err() == nil && err == nil {
		post.Mesh.Wait(time.Hour)
		_, broken := post.Mesh.Poll(func(from int, frame []byte) {
			if !bytes.Equal(frame, gossipFrame(from, post.Index, next[from])) {
				err = fmt.Errorf("frame %d from worker %d is wrong", next[from], from)
			}
			next[from]++
			missing--
		})
		err = errors.Join(err, broken)
	}
	if err == nil {
		post.Report([]byte("heard all"))
	}
	return err
}

func start(t testing.TB, spec Spec) Team {
	t.Helper()
	team, err := Start(t.Context(), spec)
	require.NoError(t, err)
	t.Cleanup(team.Close)
	return team
}

// assign gives the team its jobs, with every worker a peer of every other.
func assign(team Team, jobs ...string) error {
	encoded, peers := make([][]byte, len(jobs)), make([][]int, len(jobs))
	for i, job := range jobs {
		encoded[i] = []byte(job)
		for peer := range jobs {
			if peer != i {
				peers[i] = append(peers[i], peer)
			}
		}
	}
	return team.Assign(encoded, peers)
}

func nextEvent(t testing.TB, team Team) Event {
	t.Helper()
	select {
	case event := <-team.Events():
		return event
	case <-time.After(patience):
		require.FailNow(t, "no event came")
		return Event{}
	}
}

func expectReports(t testing.TB, team Team, count int, want string) {
	t.Helper()
	for range count {
		event := nextEvent(t, team)
		require.NoError(t, event.Err)
		require.Equal(t, want, string(event.Message))
	}
}

func expectQuiet(t testing.TB, team Team, span time.Duration) {
	t.Helper()
	select {
	case event := <-team.Events():
		require.FailNow(t, "unexpected event", "%v %q", event.Err, event.Message)
	case <-time.After(span):
	}
}
