package random

import "math"

// ln 2 in two parts; the first has few enough bits that its product with an exponent is exact.
const (
	ln2High = 6.93147180369123816490e-01
	ln2Low  = 1.90821492927058770002e-10
)

// log returns the natural logarithm of a positive, finite x.
func log(x float64) float64 {
	m, e := math.Frexp(x)
	if m < math.Sqrt2/2 {
		m, e = float64(m*2), e-1
	}
	return float64(float64(e)*ln2High) + (twiceAtanh((m-1)/(m+1)) + float64(float64(e)*ln2Low))
}

// logComplement returns log(1-p), accurately for small p too.
func logComplement(p float64) float64 {
	if p < 0.25 {
		return twiceAtanh(p / (p - 2))
	}
	return log(1 - p)
}

// twiceAtanh sums the series of log((1+s)/(1-s)), for |s| up to 0.172.
func twiceAtanh(s float64) float64 {
	square, sum := float64(s*s), 0.0
	for _, c := range [...]float64{2.0 / 21, 2.0 / 19, 2.0 / 17, 2.0 / 15, 2.0 / 13, 2.0 / 11, 2.0 / 9, 2.0 / 7, 2.0 / 5, 2.0 / 3, 2} {
		sum = float64(sum*square) + c
	}
	return float64(s * sum)
}

// exp returns e to the x.
func exp(x float64) float64 {
	switch {
	case x > 709:
		return math.Inf(1)
	case x < -700:
		return 0
	}
	k := math.Round(float64(x * math.Log2E))
	r := (x - float64(k*ln2High)) - float64(k*ln2Low)
	sum := 1.0
	for n := 14.0; n > 0; n-- {
		sum = 1 + float64(sum*r)/n
	}
	return math.Ldexp(sum, int(k))
}
