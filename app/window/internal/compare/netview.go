package compare

import (
	"math"
	"slices"

	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// mostGliders is how many arcs may carry a moving token before the drawing is only a swarm.
const mostGliders = 300

// netView is the drawing, with the markings, flow and regions of a run on it.
type netView struct {
	*canvas.View
	// before is the snapshot last shown, from which flow is measured.
	before  *simcore.Snapshot
	regions *scene.Regions
	phase   float64
}

func (v *netView) setScene(s *scene.Scene) {
	v.SetScene(s)
	v.before, v.regions = nil, nil
}

// clear goes back to the initial marking.
func (v *netView) clear() {
	v.before = nil
	v.Scene().SetLive(nil)
	v.Scene().SetGliders(nil)
}

// show draws a snapshot, with tokens on their way if the run is still moving.
func (v *netView) show(s *simcore.Snapshot, moving bool) {
	if !moving {
		v.Scene().SetGliders(nil)
	}
	if s == nil || s.Nodes == nil || s == v.before {
		return
	}
	nodes := s.Nodes
	flow := flowOf(v.before, s)
	v.before = s
	// From afar, the colour of flow would cover the tints of the regions.
	if len(s.Processes) > 1 && len(flow) > mostGliders && v.Zoom() < 0.4 {
		flow = nil
	}
	v.Scene().SetLive(&scene.Live{Places: nodes.Places, Tokens: nodes.Tokens, Transitions: nodes.Transitions, Flow: flow})
	if moving {
		v.glide(nodes.Transitions, flow)
	}
	// A sequential run keeps the tints of the runs around it, or they would flash.
	if len(s.Processes) > 1 {
		regions := &scene.Regions{Places: nodes.Places, Transitions: nodes.Transitions, PlaceProcess: nodes.PlaceProcess, TransitionProcess: nodes.TransitionProcess}
		for _, p := range s.Processes {
			regions.Names = append(regions.Names, p.Name)
		}
		v.tint(regions)
	}
}

func (v *netView) tint(r *scene.Regions) {
	if old := v.regions; r == nil || old == nil || !slices.Equal(r.Names, old.Names) ||
		!slices.Equal(r.PlaceProcess, old.PlaceProcess) || !slices.Equal(r.TransitionProcess, old.TransitionProcess) {
		v.regions = r
		v.Scene().SetRegions(r)
	}
}

// regionsOf returns the tints of a checked partition, or nil if there is none.
func regionsOf(summary *simcore.Summary) *scene.Regions {
	if summary == nil || summary.Partition == nil {
		return nil
	}
	p := summary.Partition
	regions := &scene.Regions{Places: summary.PlaceNames, Transitions: summary.TransitionNames, PlaceProcess: p.PlacePart, TransitionProcess: p.TransitionPart}
	for _, part := range p.Parts {
		regions.Names = append(regions.Names, part.Name)
	}
	return regions
}

// flowOf gives each transition's firings since an earlier snapshot, as a share of the busiest one's.
func flowOf(before, now *simcore.Snapshot) []float64 {
	fired := now.Nodes.Fired
	same := before != nil && before.Firings < now.Firings && len(before.Nodes.Fired) == len(fired)
	flow, most := make([]float64, len(fired)), 1.0
	for t, n := range fired {
		if same {
			n = max(n-before.Nodes.Fired[t], 0)
		}
		flow[t] = float64(n)
		most = max(most, flow[t])
	}
	for t := range flow {
		flow[t] /= most
	}
	return flow
}

// glide moves a token a step along each arc of the transitions that are firing.
func (v *netView) glide(transitions []string, flow []float64) {
	net := v.Scene().Net()
	if len(transitions) > mostGliders || len(net.Decls) > 3*mostGliders {
		return
	}
	firing := map[string]bool{}
	for t, name := range transitions {
		firing[name] = flow[t] > 0
	}
	v.phase += 0.13
	var gliders []scene.Glider
	for i, arc := range net.All(model.KindArc) {
		if firing[arc.From] || firing[arc.To] {
			_, progress := math.Modf(v.phase + 0.37*float64(i))
			gliders = append(gliders, scene.Glider{From: arc.From, To: arc.To, Progress: 0.2 + 0.6*progress})
		}
	}
	v.Scene().SetGliders(gliders)
}
