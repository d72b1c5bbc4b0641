package engine

import (
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/cmb"
	"tokenwarp/simcore/internal/protocol/kh"
	"tokenwarp/simcore/internal/protocol/simbot"
	"tokenwarp/simcore/internal/protocol/synchronous"
	"tokenwarp/simcore/internal/protocol/tfp"
	"tokenwarp/simcore/internal/protocol/timewarp"
)

// scheme is what the engine needs to know about a protocol.
type scheme struct {
	start func(*protocol.Site, *Job) protocol.Process
	// requests is what room on demand means under it; Credits if it has no such thing.
	requests kernel.RoomScheme
	// loose is set if the protocol decides covered clusters itself, node by node.
	loose bool
}

var schemes = map[string]scheme{
	"seq":           {start: plainly(protocol.Sequential)},
	"cmb":           {start: plainly(cmb.NullMessages), requests: kernel.Requests},
	"cmb-ddr":       {start: plainly(cmb.DeadlockRecovery), requests: kernel.Requests},
	"sync":          {start: plainly(synchronous.New), requests: kernel.Requests},
	"tw":            {start: plainly(timewarp.Lazy), requests: kernel.OptimisticRequests},
	"tw-aggressive": {start: plainly(timewarp.Aggressive), requests: kernel.OptimisticRequests},
	"tfp":           {start: plainly(tfp.New), loose: true},
	"kh":            {start: plainly(kh.New), loose: true},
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
	c.Loose = schemes[j.Protocol].loose
	if j.Requests {
		c.Room = schemes[j.Protocol].requests
	}
	return c
}
