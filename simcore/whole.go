package simcore

import (
	"tokenwarp/model"
)

// noteWholeClusters says which clusters tfp or kh cannot take apart, and why.
func (a *attempt) noteWholeClusters() {
	const mostNamed = 8
	if impliedPolicy(a.options.Protocol) == "" {
		return
	}
	whole := 0
	for _, cluster := range a.net.Clusters {
		if cluster.Uncovered == "" {
			continue
		}
		if whole++; whole <= mostNamed {
			a.note("the cluster of %s stays whole and uses the policy weighted, since %s",
				model.Quote(a.net.Transitions[cluster.Transitions[0]].Name), cluster.Uncovered)
		}
	}
	if whole > mostNamed {
		a.note("%d more clusters stay whole; check --conflict %s lists them all", whole-mostNamed, a.net.Conflict)
	}
}
