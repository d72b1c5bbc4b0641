package layout

import (
	"math"
	"slices"

	"tokenwarp/canvas/internal/geom"
)

// fold lays a long, thin graph, such as a pipeline or a ring, along a road that winds to and fro.
// Stress would make it a line or a hoop too large to see. It returns nil for other graphs.
func fold(g Graph) []geom.Vec {
	const shortest, widest = 30, 24
	depth := g.distancesFrom(0)
	end := int32(0)
	if longest := slices.Max(depth); longest < shortest/2 {
		return nil
	} else if far := int32(slices.Index(depth, longest)); slices.Max(g.distancesFrom(far)) > longest+2 {
		end = far
	}
	depth = unreached(len(g))
	order := g.search(depth, end)
	widths := make([]int, slices.Max(depth)+1)
	for _, d := range depth {
		widths[d]++
	}
	width := slices.Max(widths)
	if len(widths) < max(shortest, 6*width) || width > widest {
		return nil
	}
	r := newRoad(len(widths), width)
	at := make([]geom.Vec, len(g))
	lane := 0
	for k, i := range order {
		if lane++; k == 0 || depth[i] != depth[order[k-1]] {
			lane = 0
		}
		at[i] = r.at(int(depth[i]), float64(lane)-float64(widths[depth[i]]-1)/2)
	}
	return at
}

// road is straights joined by half circles.
type road struct {
	straight int
	radius   float64
}

// turnSteps parts a half circle so that neighbours on the inmost lane are a unit apart.
const turnSteps = 3

func newRoad(length, width int) road {
	radius := float64(width+1) / 2
	return road{int(math.Ceil(math.Sqrt(3 * radius * float64(length)))), radius}
}

// at returns the point some steps along the road, and some way to the right of its middle.
func (r road) at(step int, aside float64) geom.Vec {
	lap, step := step/(r.straight+turnSteps), step%(r.straight+turnSteps)
	if lap%2 == 1 {
		aside = -aside
	}
	p := geom.V(float64(step), aside)
	if step > r.straight {
		sin, cos := math.Sincos(math.Pi * float64(step-r.straight) / turnSteps)
		p = geom.V(float64(r.straight), r.radius).Add(geom.V(sin, -cos).Mul(r.radius - aside))
	}
	if lap%2 == 1 {
		p.X = float64(r.straight) - p.X
	}
	return geom.V(p.X, p.Y+2*r.radius*float64(lap))
}
