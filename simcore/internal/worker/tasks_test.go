package worker

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/simcore/internal/hub"
)

// testTask answers a number with itself and the time, by which a test tells a kept result from a new.
func testTask(ctx context.Context, shared, job []byte) ([]byte, error) {
	switch string(job) {
	case "fail":
		return nil, errors.New("no luck")
	case "crash":
		os.Exit(3)
	case "copy":
		return shared, nil
	case "forever":
		<-ctx.Done()
	}
	time.Sleep(5 * time.Millisecond)
	return fmt.Appendf(nil, "%s %d", job, time.Now().UnixNano()), nil
}

// runNumbers runs a batch of numbered jobs, checks each result, and returns when each was computed.
func runNumbers(ctx context.Context, t *testing.T, access hub.Access, n int, progress func(done int)) (map[int]int64, error) {
	jobs, times := make([][]byte, n), map[int]int64{}
	for i := range jobs {
		jobs[i] = []byte(strconv.Itoa(i))
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	return times, RunBatch(ctx, access, []byte("net"), jobs, func(index int, result []byte, failure error) {
		assert.NoError(t, failure)
		assert.NotContains(t, times, index, "a job counted twice")
		number, when, _ := strings.Cut(string(result), " ")
		assert.Equal(t, strconv.Itoa(index), number)
		times[index], _ = strconv.ParseInt(when, 10, 64)
		progress(len(times))
	})
}

func TestBatchCarriesLargeDataAndFailures(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 2)
	shared := bytes.Repeat([]byte("0123456"), 1<<20)
	results, failures := map[int][]byte{}, map[int]error{}
	jobs := [][]byte{[]byte("fail"), []byte("crash"), []byte("copy"), []byte("copy")}
	require.NoError(t, RunBatch(t.Context(), access, shared, jobs, func(index int, result []byte, failure error) {
		results[index], failures[index] = result, failure
	}))
	assert.EqualError(t, failures[0], "no luck")
	assert.Regexp(t, `after \d attempts, a worker \(pid \d+ on alpha\) died \(exit status 3\)`, failures[1])
	assert.True(t, bytes.Equal(shared, results[2]) && bytes.Equal(shared, results[3]))
}

func TestAnInterruptedBatchResumes(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 2)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	first, err := runNumbers(ctx, t, access, 60, func(done int) {
		if done == 20 {
			cancel()
		}
	})
	require.ErrorIs(t, err, context.Canceled)
	require.Len(t, first, 20)

	second, err := runNumbers(t.Context(), t, access, 60, func(int) {})
	require.NoError(t, err)
	require.Len(t, second, 60)
	for index, when := range first {
		assert.Equal(t, when, second[index], "job %d was done again", index)
	}

	third, err := runNumbers(t.Context(), t, access, 60, func(int) {})
	require.NoError(t, err)
	assert.NotEqual(t, second[0], third[0], "a complete batch is forgotten")
}

func TestTwoOwnersOfOneBatchBothFinish(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 2)
	var owners sync.WaitGroup
	for range 2 {
		owners.Go(func() {
			times, err := runNumbers(t.Context(), t, access, 30, func(int) {})
			assert.NoError(t, err)
			assert.Len(t, times, 30)
		})
	}
	owners.Wait()
}

func TestCancellingABatchFreesItsCores(t *testing.T) {
	t.Parallel()
	access := startHub(t)
	offer(t, access, "alpha", 1)
	conn := connect(t, access)
	busy := func(want int) func() bool {
		return func() bool {
			machines, _ := conn.Machines(t.Context())
			return len(machines) == 1 && machines[0].Busy == want
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		defer cancel()
		assert.Eventually(t, busy(1), patience, 10*time.Millisecond)
	}()
	assert.ErrorIs(t, RunBatch(ctx, access, nil, [][]byte{[]byte("forever")}, nil), context.Canceled)
	assert.Eventually(t, busy(0), patience, 10*time.Millisecond)
}
