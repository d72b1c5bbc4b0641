package worker

import "sync"

// queue is an unbounded first-in, first-out queue with one consumer.
type queue[T any] struct {
	mu     sync.Mutex
	items  []T
	filled chan struct{}
}

func newQueue[T any]() *queue[T] { return &queue[T]{filled: make(chan struct{}, 1)} }

func (q *queue[T]) push(item T) {
	q.mu.Lock()
	q.items = append(q.items, item)
	q.mu.Unlock()
	select {
	case q.filled <- struct{}{}:
	default:
	}
}

// pump moves items into a channel, and calls moved after each, until done is closed.
func (q *queue[T]) pump(done <-chan struct{}, into chan<- T, moved func()) {
	for {
		select {
		case <-q.filled:
		case <-done:
			return
		}
		q.mu.Lock()
		items := q.items
		q.items = nil
		q.mu.Unlock()
		for _, item := range items {
			select {
			case into <- item:
				moved()
			case <-done:
				return
			}
		}
	}
}
