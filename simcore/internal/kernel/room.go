package kernel

import (
	"slices"

	"tokenwarp/internal/term"
)

const noRoom = -1

// roomCell counts the room of a bounded place: of its capacity, or for one term of its limit. The
// count is kept as a place's tokens are, in the producers' cluster.
type roomCell struct {
	place int32
	// onDemand is set if the place keeps returned room until the producers ask for it.
	onDemand bool
	// standing is the producers' knowledge that a refused request stands, so that they hear of
	// any room in time.
	standing bool
	keeper   keeper
}

// keeper is what a place knows about a cell that is fetched on demand.
type keeper struct {
	// returned is room that the producers have not been told of; fresh is more, from freshAt on.
	returned, fresh int64
	freshAt         Moment
	standing        bool
}

// roomShift is an amount of room in one cell.
type roomShift struct {
	cell  int32
	count int64
}

func (w *World) cell(id int32) *roomCell { return &w.cells[int(id)-len(w.Net.Places)] }

// PlaceOf returns the place that a message is about: itself, or the one whose room it counts.
func (w *World) PlaceOf(m *Message) int32 {
	if m.Kind == Tokens {
		return m.Place
	}
	return w.cell(m.Place).place
}

func (w *World) addRoomCells() {
	for i := range w.Net.Places {
		id, from := int32(i), &w.Net.Places[i]
		if !from.Bounded() || len(w.producers[id]) == 0 {
			continue
		}
		if from.Capacity < maxTokens {
			cell := w.addCell(id, from.Capacity-w.places[id].visible)
			w.placeDetails[id].room = cell
		}
		if from.Limit == nil {
			continue
		}
		w.placeDetails[id].limits = int32(len(w.places))
		for _, tokens := range from.Limit {
			w.addCell(id, tokens.Count)
		}
		for _, tokens := range from.Initial {
			if cell := w.limitCell(id, tokens.Value); cell != noRoom {
				w.places[cell].visible -= tokens.Count
			}
		}
	}
}

func (w *World) addCell(of int32, room int64) int32 {
	owner := w.transitionOwner[w.producers[of][0]]
	w.cells = append(w.cells, roomCell{place: of, onDemand: w.room != Credits && owner != w.placeOwner[of]})
	w.places = append(w.places, place{visible: room, direct: true})
	w.placeDetails = append(w.placeDetails, placeDetail{room: noRoom, limits: noRoom})
	w.placeOwner = append(w.placeOwner, owner)
	return int32(len(w.places) - 1)
}

// cellsOf returns the range of a place's room cells.
func (w *World) cellsOf(p int32) span {
	d, limits := &w.placeDetails[p], int32(len(w.Net.Places[p].Limit))
	switch {
	case d.room != noRoom:
		return span{d.room, d.room + 1 + limits}
	case d.limits != noRoom:
		return span{d.limits, d.limits + limits}
	}
	return span{}
}

// limitCell returns the cell for a term of a place's limit, or noRoom if the limit omits it.
func (w *World) limitCell(p int32, v term.Value) int32 {
	for i, tokens := range w.Net.Places[p].Limit {
		if tokens.Value.Equal(v) {
			return w.placeDetails[p].limits + int32(i)
		}
	}
	return noRoom
}

// balance lists the room that a firing reserves, less what it frees. It is not ok if the firing
// puts a term that a limit omits.
func (k *Kernel) balance(room []roomShift, taken []Take, puts []Message) (_ []roomShift, ok bool) {
	for i := range puts {
		if room, ok = k.shiftRoom(room, puts[i].Place, puts[i].Value, puts[i].Count); !ok {
			return room, false
		}
	}
	for i := range taken {
		room, _ = k.shiftRoom(room, taken[i].Place, taken[i].Value, -taken[i].Count)
	}
	return room, true
}

func (k *Kernel) shiftRoom(room []roomShift, p int32, v term.Value, n int64) ([]roomShift, bool) {
	d := &k.placeDetails[p]
	if d.room != noRoom {
		room = shift(room, d.room, n)
	}
	if d.limits == noRoom {
		return room, true
	}
	cell := k.limitCell(p, v)
	if cell == noRoom {
		return room, false
	}
	return shift(room, cell, n), true
}

func shift(room []roomShift, cell int32, n int64) []roomShift {
	for i := range room {
		if room[i].cell == cell {
			room[i].count = min(room[i].count+min(n, maxTokens), 2*maxTokens)
			return room
		}
	}
	return append(room, roomShift{cell, min(n, maxTokens)})
}

// returnRoom gives room back one round from now.
func (k *Kernel) returnRoom(id int32, n int64) {
	if k.placeOwner[id] == k.ID && n <= maxPlainCount {
		k.soon = append(k.soon, arc{id, int32(n)})
		return
	}
	at := k.now.After(0)
	if k.room == Credits || !k.cell(id).onDemand {
		k.post(Message{At: at, Kind: Credit, Place: id, Count: n})
		return
	}
	keep := k.keeperOf(id)
	if keep.standing {
		keep.standing = false
		k.post(Message{At: at, Kind: Grant, Place: id, Count: n})
		return
	}
	keep.fresh, keep.freshAt = keep.fresh+n, at
}

// keeperOf returns a cell's keeper, up to date and ready to be changed.
func (k *Kernel) keeperOf(id int32) *keeper {
	keep := &k.cell(id).keeper
	if old := *keep; k.logging {
		k.onUndo(func() { *keep = old })
	}
	if !k.now.Before(keep.freshAt) {
		keep.returned, keep.fresh = keep.returned+keep.fresh, 0
	}
	return keep
}

func (k *Kernel) receiveRoom(m *Message) {
	if m.Kind != Credit {
		c := k.cell(m.Place)
		if old := c.standing; k.logging {
			k.onUndo(func() { c.standing = old })
		}
		c.standing = m.Kind == Refusal
	}
	k.gain(m.Place, m.Count)
}

// askForRoom leaves the round open until the places say what room there is.
func (k *Kernel) askForRoom(touched []int32) {
	k.asked = slices.Clone(k.search.wanted)
	k.search.wanted = k.search.wanted[:0]
	for _, want := range k.asked {
		k.send(k.placeOwner[k.cell(want.cell).place], Message{At: k.now.Successor(), Kind: Request, Place: want.cell, Count: want.count})
	}
	k.open, k.resume = true, k.now.Successor().Successor()
	for _, id := range touched {
		k.touch(id, &k.transitions[id])
	}
}

// negotiate runs a step between two rounds: it answers requests, or takes answers and goes on with
// the open round.
func (k *Kernel) negotiate(in []Message) {
	resuming := k.open && k.now == k.resume
	for i := range in {
		if in[i].Kind == Request {
			k.answer(&in[i])
		} else if resuming {
			k.receiveRoom(&in[i])
		}
	}
	if !resuming {
		return
	}
	for _, want := range k.asked {
		if k.room == OptimisticRequests && !k.cell(want.cell).standing {
			k.gain(want.cell, want.count)
		}
	}
	k.open = false
	k.decide()
}

func (k *Kernel) answer(request *Message) {
	keep := k.keeperOf(request.Place)
	reply := Message{At: k.now.Successor(), Kind: Grant, Place: request.Place, Count: keep.returned}
	if keep.returned >= request.Count && k.room == OptimisticRequests {
		keep.returned -= request.Count
		return
	}
	if keep.returned < request.Count {
		reply.Kind, keep.standing = Refusal, true
	}
	keep.returned = 0
	k.post(reply)
	if keep.standing && keep.fresh > 0 {
		k.post(Message{At: keep.freshAt, Kind: Grant, Place: request.Place, Count: keep.fresh})
		keep.fresh, keep.standing = 0, false
	}
}
