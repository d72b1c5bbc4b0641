package protocol

import "tokenwarp/simcore/internal/kernel"

// fanOut shapes the tree over the logical processes that waves and barriers travel along, so that
// no process talks to many others on their account.
const fanOut = 8

// Parent returns a logical process's parent in the tree; process 0 is its root.
func Parent(id int32) int32 { return (id - 1) / fanOut }

// Children returns the range of the site's children in the tree.
func (s *Site) Children() (from, to int32) {
	n := int32(len(s.Workers))
	from = min(n, s.ID()*fanOut+1)
	return from, min(n, from+fanOut)
}

// Tally is what a wave gathers from all logical processes.
type Tally struct {
	// Least is the earliest moment that any may yet run: the global virtual time.
	Least kernel.Moment
	// Safe is a moment before which no message lands that its receiver does not have.
	Safe kernel.Moment
	// Balance is the messages sent less those received, of the colour being counted.
	Balance int64
	// Busy is set if a process was not blocked, or has sent since it first answered.
	Busy bool
}

func (t *Tally) merge(o Tally) {
	t.Least, t.Safe = kernel.Earlier(t.Least, o.Least), kernel.Earlier(t.Safe, o.Safe)
	t.Balance, t.Busy = t.Balance+o.Balance, t.Busy || o.Busy
}

// Wave finds the least moment left in the whole run, messages in transit included, by Mattern's
// two colours. A probe goes down the tree and echoes come back. On its first answer a process
// changes colour; the wave is repeated until every message of the old colour has arrived, and
// messages of the new colour count through the least of their stamps.
type Wave struct {
	site *Site
	// Known is the result of the last wave that this process has heard of.
	Known Tally

	colour  uint8
	balance [2]int64
	// stamp is the least stamp sent since the colour changed.
	stamp kernel.Moment

	counting uint8
	probed   bool
	awaited  int32
	gathered Tally
	// untold is set while the root has a result that the others have not.
	untold bool
}

// NewWave returns a site's part in the waves, which knows that nothing is left before from.
func NewWave(site *Site, from kernel.Moment) *Wave {
	return &Wave{site: site, Known: Tally{Least: from, Safe: from}, stamp: kernel.End}
}

// Sending counts a packet that can make its receiver run a moment: the one stamped on it.
func (w *Wave) Sending(p *Packet) {
	p.Colour = w.colour
	w.balance[w.colour]++
	w.stamp = kernel.Earlier(w.stamp, p.At)
}

// Received counts such a packet at its end.
func (w *Wave) Received(p *Packet) { w.balance[p.Colour&1]-- }

// Receive takes a Probe or an Echo.
func (w *Wave) Receive(p *Packet) {
	if p.Kind == Echo {
		w.gathered.merge(p.Tally)
		w.awaited--
		return
	}
	w.Known, w.counting = p.Tally, p.Colour
	w.probe()
}

// Launch starts a wave if this is the root, none is under way, and a process may be in need of one
// to reach the limit. A busy tally is never the last, since deadlock recovery cannot act on it.
func (w *Wave) Launch(limit kernel.Moment) {
	if w.site.ID() == 0 && !w.probed && (w.untold || w.Known.Busy || w.Known.Least.Before(limit)) {
		w.untold = false
		w.probe()
	}
}

func (w *Wave) probe() {
	from, to := w.site.Children()
	for child := from; child < to; child++ {
		p := w.site.Send(Probe, child)
		p.Tally, p.Colour = w.Known, w.counting
	}
	w.probed, w.awaited, w.gathered = true, to-from, Tally{Least: kernel.End, Safe: kernel.End}
}

// Due reports whether a wave waits for this process's answer only.
func (w *Wave) Due() bool { return w.probed && w.awaited == 0 }

// Answer gives the process's own tally to the wave that is due. At the root that ends the wave,
// and may change Known.
func (w *Wave) Answer(own Tally) {
	if w.colour == w.counting {
		w.colour, w.stamp = w.colour^1, kernel.End
	}
	w.gathered.merge(own)
	w.gathered.merge(Tally{Least: w.stamp, Safe: w.stamp, Balance: w.balance[w.counting], Busy: w.stamp != kernel.End})
	w.probed = false
	switch {
	case w.site.ID() != 0:
		w.site.Send(Echo, Parent(w.site.ID())).Tally = w.gathered
	case w.gathered.Balance == 0:
		w.gathered.Least = kernel.Later(w.gathered.Least, w.Known.Least)
		w.untold = w.Known.Least != w.gathered.Least || w.Known.Safe != w.gathered.Safe || w.Known.Busy != w.gathered.Busy
		w.Known, w.counting = w.gathered, w.counting^1
	}
}
