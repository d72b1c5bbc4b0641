package simcore

import (
	"os"
	"slices"
	"time"

	"tokenwarp/simcore/internal/engine"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/stats"
)

// describe fills in how a run was carried out.
func (a *attempt) describe(outcome *engine.Outcome) {
	run, layout, wall := &a.run, a.job.Layout, time.Since(a.job.Start)
	run.Protocol, run.Workers, run.WallSeconds, run.Conflict = a.options.Protocol, layout.Workers, wall.Seconds(), string(a.net.Conflict)
	if a.team != nil {
		run.Partition, run.Transport = layout.Name, a.team.Transport()
	}
	longest := 0.0
	for i := range outcome.Profiles {
		p := a.process(i, &outcome.Profiles[i])
		longest = max(longest, p.WallSeconds)
		// What is left of the run's time went by before the process began: it waited for its job.
		if a.team != nil && p.WallSeconds < run.WallSeconds {
			p.Seconds.Blocking, p.WallSeconds = p.Seconds.Blocking+run.WallSeconds-p.WallSeconds, run.WallSeconds
		}
		run.Processes = append(run.Processes, p)
	}
	if a.team != nil {
		run.StartSeconds = max(0, run.WallSeconds-longest)
	}
	for _, m := range outcome.Messages {
		run.Messages = append(run.Messages, Message{
			From: int(m.From), To: int(m.To), Class: m.Kind.Class().String(), Kind: m.Kind.String(),
			Sent: stats.Units(a.net, m.Sent), Time: stats.Units(a.net, m.Stamp), WallSeconds: m.Wall.Seconds(), Text: m.Text,
		})
	}
}

func (a *attempt) process(id int, from *engine.Profile) Process {
	part := a.job.Layout.Parts[id]
	p := Process{Name: part.Name, Worker: part.Worker, PID: os.Getpid()}
	if a.team != nil {
		member := a.team.Members()[part.Worker]
		p.PID = member.PID
		if a.options.Hub != "" {
			p.Host = member.Host
		}
	}
	s := &p.Seconds
	for activity, seconds := range [protocol.Activities]*float64{
		protocol.Event: &s.Event, protocol.Send: &s.Send, protocol.Receive: &s.Receive, protocol.Blocking: &s.Blocking,
		protocol.Rollback: &s.Rollback, protocol.Checkpoint: &s.Checkpoint, protocol.GVT: &s.GVT,
		protocol.Barrier: &s.Barrier, protocol.Termination: &s.Termination,
	} {
		*seconds = from.Spent[activity].Seconds()
		p.WallSeconds += *seconds
	}
	p.Counts = Counts{Events: from.Executed, Undone: from.Undone, Rollbacks: from.Rollbacks, Recoveries: from.Recoveries, Migrations: from.Migrations}
	classes := [...]*int64{
		protocol.Positive: &p.Counts.Positive, protocol.Null: &p.Counts.Null,
		protocol.Negative: &p.Counts.Negative, protocol.Control: &p.Counts.Control,
	}
	for kind := range protocol.Kinds {
		if n := from.Sent[kind] + from.Within[kind]; n > 0 {
			if p.Sent == nil {
				p.Sent = map[string]int64{}
			}
			p.Sent[kind.String()] += n
			*classes[kind.Class()] += n
		}
	}
	return p
}

// snapshots returns what turns the engine's profiles into calls of Options.OnSnapshot, or nil.
func (a *attempt) snapshots() func([]engine.Profile) {
	if a.options.OnSnapshot == nil {
		return nil
	}
	var nodes *NodeSnapshot
	if a.job.Markings {
		nodes = a.initialNodes()
	}
	return func(profiles []engine.Profile) {
		s := Snapshot{WallSeconds: time.Since(a.job.Start).Seconds(), Until: a.options.Until}
		committed := int64(kernel.Never)
		for i := range profiles {
			p := &profiles[i]
			committed, s.Firings = min(committed, p.Committed.Time), s.Firings+p.Firings
			s.Processes = append(s.Processes, ProcessSnapshot{a.process(i, p), stats.Units(a.net, min(p.Local.Time, a.job.Until))})
		}
		s.Time = stats.Units(a.net, min(committed, a.job.Until))
		if nodes != nil {
			nodes = nodes.updated(profiles)
			s.Nodes = nodes
		}
		a.options.OnSnapshot(s)
	}
}

func (a *attempt) initialNodes() *NodeSnapshot {
	net := a.net
	n := &NodeSnapshot{
		Places: make([]string, len(net.Places)), Transitions: make([]string, len(net.Transitions)),
		Tokens: make([]int64, len(net.Places)), Fired: make([]int64, len(net.Transitions)),
		PlaceProcess: a.job.Layout.Place, TransitionProcess: a.job.Layout.Transition,
	}
	for i := range net.Places {
		n.Places[i], n.Tokens[i] = net.Places[i].Name, net.Places[i].InitialCount()
	}
	for i := range net.Transitions {
		n.Transitions[i] = net.Transitions[i].Name
	}
	return n
}

// updated returns a copy with what the processes last showed of their nodes.
func (n *NodeSnapshot) updated(profiles []engine.Profile) *NodeSnapshot {
	c := &NodeSnapshot{
		n.Places, n.Transitions, slices.Clone(n.Tokens), slices.Clone(n.Fired),
		slices.Clone(n.PlaceProcess), slices.Clone(n.TransitionProcess),
	}
	for process := range profiles {
		g := profiles[process].Glimpse
		if g == nil {
			continue
		}
		for i, id := range g.Places {
			c.Tokens[id], c.PlaceProcess[id] = g.Tokens[i], int32(process)
		}
		for i, id := range g.Transitions {
			c.Fired[id], c.TransitionProcess[id] = max(c.Fired[id], g.Fired[i]), int32(process)
		}
	}
	return c
}
