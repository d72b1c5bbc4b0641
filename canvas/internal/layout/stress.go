package layout

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"tokenwarp/canvas/internal/geom"
)

// stress finds positions whose distances match those in the graph, by relaxing one pair of nodes
// at a time from a random start (Zheng, Pawar and Goodman's stochastic gradient descent).
func stress(distances [][]int32, random *rand.Rand) []geom.Vec {
	const rounds = 24
	n := len(distances)
	at := make([]geom.Vec, n)
	pairs := make([][2]int32, 0, n*n/2)
	longest := 1.0
	for i := range at {
		at[i] = geom.V(random.Float64(), random.Float64())
		for j := range i {
			pairs = append(pairs, [2]int32{int32(i), int32(j)})
			longest = max(longest, float64(distances[i][j]))
		}
	}
	random.Shuffle(len(pairs), func(i, j int) { pairs[i], pairs[j] = pairs[j], pairs[i] })
	for round := range rounds {
		step := longest * longest * math.Pow(0.05/(longest*longest), float64(round)/(rounds-1))
		for _, pair := range pairs {
			a, b := &at[pair[0]], &at[pair[1]]
			want, apart := float64(distances[pair[0]][pair[1]]), a.Sub(*b)
			length := max(apart.Len(), 1e-6)
			move := apart.Mul(min(1, step/(want*want)) * (length - want) / (2 * length))
			*a, *b = a.Sub(move), b.Add(move)
		}
	}
	return at
}

// sparseStress is stress for a large graph, in which a few pivots stand for all distant nodes
// (Ortmann, Klimenta and Brandes).
func sparseStress(ctx context.Context, g Graph) []geom.Vec {
	count := int(geom.Clamp(6e6/float64(len(g)), 12, 48))
	pivots, distances := choosePivots(ctx, g, count)
	at := pivotScaling(distances)
	g.scale(at, 1)
	share := float64(len(g)) / float64(2*count)
	for range int(geom.Clamp(effort/float64(len(g)*count), 3, 60)) {
		for i := range at {
			if i%4096 == 0 && ctx.Err() != nil {
				return at
			}
			sum, total := geom.Vec{}, 0.0
			pull := func(j int32, want, weight float64) {
				sum, total = sum.Add(at[j].Add(at[i].Sub(at[j]).Unit().Mul(want)).Mul(weight)), total+weight
			}
			for _, j := range g[i] {
				pull(j, 1, 1)
			}
			for k, pivot := range pivots {
				if want := float64(distances[k][i]); want > 1 {
					pull(pivot, want, min(share, want*want)/(want*want))
				}
			}
			at[i] = sum.Mul(1 / total)
		}
	}
	g.align(at)
	g.scale(at, 1.5)
	thin(at)
	return at
}

// thin enlarges a drawing until about a third of the cells that it covers hold a node.
func thin(at []geom.Vec) {
	const block, density = 3, 0.35
	covered := map[cell]bool{}
	for _, p := range at {
		covered[cellOf(p.Mul(1.0/block))] = true
	}
	factor := max(1, math.Sqrt(float64(len(at))/float64(len(covered)*block*block)/density))
	for i := range at {
		at[i] = at[i].Mul(factor)
	}
}

// choosePivots takes each pivot as far as can be from those before.
func choosePivots(ctx context.Context, g Graph, count int) (pivots []int32, distances [][]int32) {
	nearest := slices.Repeat([]int32{math.MaxInt32}, len(g))
	for next := int32(0); len(pivots) == 0 || len(pivots) < count && ctx.Err() == nil; {
		from := g.distancesFrom(next)
		pivots, distances = append(pivots, next), append(distances, from)
		for i, d := range from {
			nearest[i] = min(nearest[i], d)
		}
		next = int32(slices.Index(nearest, slices.Max(nearest)))
	}
	return pivots, distances
}

// pivotScaling is Brandes and Pich's approximate classical scaling, from distances to pivots.
func pivotScaling(distances [][]int32) []geom.Vec {
	k, n := len(distances), len(distances[0])
	means := make([]float64, k)
	for p, from := range distances {
		for _, d := range from {
			means[p] += float64(d) * float64(d) / float64(n)
		}
	}
	row := make([]float64, k)
	centred := func(i int) []float64 {
		mean := 0.0
		for p, from := range distances {
			row[p] = float64(from[i])*float64(from[i]) - means[p]
			mean += row[p] / float64(k)
		}
		for p := range row {
			row[p] -= mean
		}
		return row
	}
	gram := make([]float64, k*k)
	for i := 0; i < n; i += 1 + n/20000 {
		for p, v := range centred(i) {
			for q, w := range row {
				gram[p*k+q] += v * w
			}
		}
	}
	x, y := leadingAxes(gram, k)
	at := make([]geom.Vec, n)
	random := rand.New(rand.NewPCG(1, 1))
	for i := range at {
		// The jitter parts nodes that are equally far from every pivot.
		at[i] = geom.V(dot(centred(i), x)+random.Float64(), dot(row, y)+random.Float64())
	}
	return at
}

// leadingAxes returns the first two eigenvectors of a symmetric k by k matrix, by power iteration.
func leadingAxes(matrix []float64, k int) (x, y []float64) {
	axes := [2][]float64{}
	for a := range axes {
		v := make([]float64, k)
		for i := range v {
			v[i] = math.Sin(float64((i + 1) * (a + 2)))
		}
		for range 100 {
			next := make([]float64, k)
			for i := range next {
				next[i] = dot(matrix[i*k:][:k], v)
			}
			along := dot(axes[0], next)
			for i, first := range axes[0] {
				next[i] -= along * first
			}
			length := max(math.Sqrt(dot(next, next)), 1e-300)
			for i := range v {
				v[i] = next[i] / length
			}
		}
		axes[a] = v
	}
	return axes[0], axes[1]
}

func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// scale makes the mean edge a given length.
func (g Graph) scale(at []geom.Vec, length float64) {
	sum, edges := 0.0, 0.0
	for i, neighbours := range g {
		for _, j := range neighbours {
			sum, edges = sum+at[i].Dist(at[j]), edges+1
		}
	}
	for i := range at {
		at[i] = at[i].Mul(length * edges / max(sum, 1e-9))
	}
}

// align turns a drawing so that as many edges as may be are level or upright.
func (g Graph) align(at []geom.Vec) {
	var sum complex128
	for i, neighbours := range g {
		for _, j := range neighbours {
			d := at[j].Sub(at[i]).Unit()
			z := complex(d.X, d.Y)
			sum += z * z * z * z
		}
	}
	sin, cos := math.Sincos(-math.Atan2(imag(sum), real(sum)) / 4)
	for i, p := range at {
		at[i] = geom.V(p.X*cos-p.Y*sin, p.X*sin+p.Y*cos)
	}
}
