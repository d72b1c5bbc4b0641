package kernel

import "tokenwarp/internal/term"

const (
	// noCell ends a list; cell 0 is the sentinel that holds its ends.
	noCell = 0
	// indexFrom is the size at which looking a token up beats walking to it.
	indexFrom = 16
	// smallBag is the largest capacity whose cells are set aside from the start.
	smallBag = 16
)

// bag holds the visible tokens of a place with terms, oldest first.
type bag struct {
	cells   []cell
	free    int32
	indexes []*index
}

type cell struct {
	value      term.Value
	prev, next int32
	// held has the marks of the searches that have matched the token.
	held uint8
	// rejected has the marks of the filters that it does not fit.
	rejected uint32
}

// index chains the tokens that agree on the parts that some pattern knows, oldest first.
type index struct {
	key    *term.Key
	chains map[uint64]link
	links  []link
}

// link holds a cell's neighbours in its chain or, for a chain, its last and first cells.
type link struct{ prev, next int32 }

func (b *bag) oldest() int32 {
	if b.cells == nil {
		return noCell
	}
	return b.cells[0].next
}

func (b *bag) push(v term.Value) int32 {
	if b.cells == nil {
		b.cells = make([]cell, 1, 4)
	}
	c := b.attach(v, b.cells[0].prev)
	for _, x := range b.indexes {
		x.push(c, v)
	}
	return c
}

// restore undoes the last removal, of v from after prev. It drops the indexes, which cannot tell
// where in a chain v was, unless v is back as the oldest token or alone in its chain.
func (b *bag) restore(v term.Value, prev int32) {
	c := b.attach(v, prev)
	for _, x := range b.indexes {
		key := x.key.OfToken(v)
		first := x.chains[key].next
		if prev != noCell && first != noCell {
			b.indexes = nil
			return
		}
		x.insert(key, c, link{noCell, first})
	}
}

func (b *bag) attach(v term.Value, prev int32) int32 {
	c := b.free
	if c == noCell {
		c = int32(len(b.cells))
		b.cells = append(b.cells, cell{})
	}
	b.free = b.cells[c].next
	next := b.cells[prev].next
	b.cells[c] = cell{value: v, prev: prev, next: next}
	b.cells[prev].next, b.cells[next].prev = c, c
	return c
}

func (b *bag) remove(c int32) {
	old := b.cells[c]
	for _, x := range b.indexes {
		x.remove(c, old.value)
	}
	b.cells[old.prev].next, b.cells[old.next].prev = old.next, old.prev
	b.cells[c] = cell{next: b.free}
	b.free = c
}

// values lists the tokens, oldest first.
func (b *bag) values() []term.Value {
	var all []term.Value
	for c := b.oldest(); c != noCell; c = b.cells[c].next {
		all = append(all, b.cells[c].value)
	}
	return all
}

// indexBy returns the index for a key, which it builds on first use.
func (b *bag) indexBy(key *term.Key) *index {
	for _, x := range b.indexes {
		if x.key == key || x.key.Shape == key.Shape {
			return x
		}
	}
	x := &index{key: key, chains: make(map[uint64]link, len(b.cells))}
	for c := b.oldest(); c != noCell; c = b.cells[c].next {
		x.push(c, b.cells[c].value)
	}
	b.indexes = append(b.indexes, x)
	return x
}

func (x *index) push(c int32, v term.Value) {
	key := x.key.OfToken(v)
	x.insert(key, c, link{x.chains[key].prev, noCell})
}

func (x *index) insert(key uint64, c int32, between link) {
	for int(c) >= len(x.links) {
		x.links = append(x.links, link{})
	}
	x.links[c] = between
	x.links[noCell] = x.chains[key]
	x.links[between.prev].next, x.links[between.next].prev = c, c
	x.chains[key] = x.links[noCell]
}

func (x *index) remove(c int32, v term.Value) {
	key, old := x.key.OfToken(v), x.links[c]
	if old == (link{}) {
		delete(x.chains, key)
		return
	}
	x.links[noCell] = x.chains[key]
	x.links[old.prev].next, x.links[old.next].prev = old.next, old.prev
	x.chains[key] = x.links[noCell]
}
