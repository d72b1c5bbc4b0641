package engine

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/cmb"
	"tokenwarp/simcore/internal/protocol/simbot"
	"tokenwarp/simcore/internal/protocol/synchronous"
	"tokenwarp/simcore/internal/protocol/timewarp"
)

// scheme is what the engine needs to know about a protocol.
type scheme struct {
	start func(*protocol.Site, *Job) protocol.Process
	// requests is what room on demand means under it; Credits if it has no such thing.
	requests kernel.RoomScheme
}

var schemes = map[string]scheme{
	"seq":           {start: plainly(protocol.Sequential)},
	"cmb":           {plainly(cmb.NullMessages), kernel.Requests},
	"cmb-ddr":       {plainly(cmb.DeadlockRecovery), kernel.Requests},
	"sync":          {plainly(synchronous.New), kernel.Requests},
	"tw":            {plainly(timewarp.Lazy), kernel.OptimisticRequests},
	"tw-aggressive": {plainly(timewarp.Aggressive), kernel.OptimisticRequests},
	"simbot":        {start: startSimBot},
}

func plainly(start func(*protocol.Site) protocol.Process) func(*protocol.Site, *Job) protocol.Process {
	return func(s *protocol.Site, _ *Job) protocol.Process { return start(s) }
}

func startSimBot(s *protocol.Site, job *Job) protocol.Process {
	if job.Balance {
		return simbot.New(s, &simbot.Balancer{})
	}
	return simbot.New(s, nil)
}

// CanRequest reports whether a protocol can fetch room on demand.
func CanRequest(name string) bool { return schemes[name].requests != kernel.Credits }

func (j *Job) config() kernel.Config {
	c := kernel.Config{Seed: j.Seed, Place: j.Layout.Place, Transition: j.Layout.Transition, Watched: j.Watched, Grain: j.Work}
	if j.Requests {
		c.Room = schemes[j.Protocol].requests
	}
	return c
}
