package protocol

import "tokenwarp/simcore/internal/kernel"

// Inbox holds the messages that have come and are yet to be executed, earliest first: the papers'
// input queue.
type Inbox struct {
	// heap orders small keys, and the letters stay where they are.
	heap    []key
	letters []letter
	free    []int32
	batch   []kernel.Message
	// keep is set if executed letters are kept for a rollback, in done, in order.
	keep bool
	done []key
	// annihilated lists the letters in the heap that an anti-message has met.
	annihilated map[identity]struct{}
}

type key struct {
	at     kernel.Moment
	letter int32
}

type letter struct {
	kernel.Message
	identity
}

type identity struct {
	serial int64
	from   int32
}

// KeepExecuted makes the inbox keep what Take returns, for Rewind.
func (in *Inbox) KeepExecuted() { in.keep, in.annihilated = true, map[identity]struct{}{} }

// Put adds a packet's message.
func (in *Inbox) Put(p *Packet) {
	if len(in.free) == 0 {
		in.free, in.letters = append(in.free, int32(len(in.letters))), append(in.letters, letter{})
	}
	i := in.free[len(in.free)-1]
	in.free = in.free[:len(in.free)-1]
	in.letters[i] = letter{p.Message, identity{p.Serial, p.From}}
	in.push(key{p.At, i})
}

// Annihilate cancels the message that an anti-message names. If that has been executed, Rewind
// must bring it back before the inbox is used again.
func (in *Inbox) Annihilate(anti *Packet) {
	in.annihilated[identity{anti.Serial, anti.From}] = struct{}{}
}

// Next returns the moment of the earliest message.
func (in *Inbox) Next() kernel.Moment {
	for len(in.heap) > 0 {
		if len(in.annihilated) == 0 {
			return in.heap[0].at
		}
		id := in.letters[in.heap[0].letter].identity
		if _, gone := in.annihilated[id]; !gone {
			return in.heap[0].at
		}
		delete(in.annihilated, id)
		in.free = append(in.free, in.pop().letter)
	}
	return kernel.End
}

// Take removes the earliest messages, which land at m. They are valid until the next call.
func (in *Inbox) Take(m kernel.Moment) []kernel.Message {
	in.batch = in.batch[:0]
	for in.Next() == m {
		first := in.pop()
		in.batch = append(in.batch, in.letters[first.letter].Message)
		if in.keep {
			in.done = append(in.done, first)
		} else {
			in.free = append(in.free, first.letter)
		}
	}
	return in.batch
}

// Rewind makes the executed messages from m on wait again.
func (in *Inbox) Rewind(m kernel.Moment) {
	for n := len(in.done); n > 0 && !in.done[n-1].at.Before(m); n-- {
		in.push(in.done[n-1])
		in.done = in.done[:n-1]
	}
}

// Commit forgets the executed messages before m.
func (in *Inbox) Commit(m kernel.Moment) {
	n := 0
	for ; n < len(in.done) && in.done[n].at.Before(m); n++ {
		in.free = append(in.free, in.done[n].letter)
	}
	in.done = in.done[:copy(in.done, in.done[n:])]
}

func (in *Inbox) push(k key) {
	in.heap = append(in.heap, k)
	i := len(in.heap) - 1
	for ; i > 0 && k.at.Before(in.heap[(i-1)/2].at); i = (i - 1) / 2 {
		in.heap[i] = in.heap[(i-1)/2]
	}
	in.heap[i] = k
}

func (in *Inbox) pop() key {
	first, n := in.heap[0], len(in.heap)-1
	last, heap := in.heap[n], in.heap[:n]
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && heap[child+1].at.Before(heap[child].at) {
			child++
		}
		if !heap[child].at.Before(last.at) {
			break
		}
		heap[i], i = heap[child], child
	}
	in.heap[i], in.heap = last, heap
	return first
}
