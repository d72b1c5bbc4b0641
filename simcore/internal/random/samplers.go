package random

import "math"

// The exponential sampler is Marsaglia and Tsang's ziggurat, which needs no logarithm for 98 draws
// in 100. Its layers have equal area, and the widest ends where the tail begins.
const (
	layers    = 256
	tailStart = 7.69711747013104972
	layerArea = 3.9496598225815571993e-3
)

type layer struct {
	// scale turns 52 bits into a point of the layer; below inner, that point is under the curve.
	scale, inner float64
}

var ziggurat, heights = buildZiggurat()

func buildZiggurat() (table [layers]layer, heights [layers + 1]float64) {
	heights[1] = exp(-tailStart)
	width, inner := layerArea/heights[1], tailStart
	for i := range table {
		table[i] = layer{scale: width / (1 << 52), inner: inner}
		width, inner = inner, 0
		if i+2 < layers {
			heights[i+2] = heights[i+1] + layerArea/width
			inner = -log(heights[i+2])
		}
	}
	heights[layers] = 1
	return table, heights
}

// exponential turns a draw into a value of mean 1.
func exponential(z uint64) float64 {
	l := &ziggurat[z%layers]
	if x := float64(float64(int64(z>>12)) * l.scale); x < l.inner {
		return x
	}
	return exponentialEdge(z)
}

// exponentialEdge settles a point that fell in the tail, or where a layer crosses the curve.
func exponentialEdge(z uint64) float64 {
	i := z % layers
	x := float64(float64(int64(z>>12)) * ziggurat[i].scale)
	z = more(z)
	if i == 0 {
		return tailStart + exponential(z)
	}
	// The curve lies between two polynomials, so most points are settled without computing it.
	y, d := heights[i]+float64(unit(z)*(heights[i+1]-heights[i])), x-ziggurat[i].inner
	below := float64(heights[i+1] * (1 - d))
	above := below + float64(heights[i+1]*float64(0.5*float64(d*d)))
	if y < below || y < above && y < exp(-x) {
		return x
	}
	return exponential(more(z))
}

// normal turns a draw into a standard normal value, by the polar method. It returns the last bits
// that it used.
func normal(z uint64) (float64, uint64) {
	for ; ; z = more(z) {
		u := float64(2*unit(z)) - 1
		z = more(z)
		v := float64(2*unit(z)) - 1
		if s := float64(u*u) + float64(v*v); s < 1 {
			return float64(u * math.Sqrt(float64(-2*log(s))/s)), z
		}
	}
}

// gamma turns a draw into a value of the given shape, at least 1, by Marsaglia and Tsang's method.
func gamma(z uint64, shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / math.Sqrt(float64(9*d))
	for ; ; z = more(z) {
		var x float64
		x, z = normal(z)
		z = more(z)
		root := 1 + float64(c*x)
		v := float64(float64(root*root) * root)
		if v > 0 && log(unit(z)) < float64(0.5*float64(x*x))+float64(d*(1-v+log(v))) {
			return float64(d * v)
		}
	}
}
