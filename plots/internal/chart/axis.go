package chart

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// Axis describes a scale. Its range follows from the marks.
type Axis struct {
	Label string
	Log   bool
	// Include lists values that the range must hold, such as zero.
	Include []float64
	// Tight leaves no margin around the range.
	Tight bool
	// Whole keeps ticks to whole numbers.
	Whole bool
	// Ticks replaces the automatic ticks.
	Ticks []float64
	// Format writes a tick; the default is Number.
	Format func(float64) string
	// Names makes the axis a list, in which name i is at i. A vertical list runs downwards.
	Names []string
}

// span is the range of the values that an axis can show.
type span struct {
	low, high float64
	log       bool
}

func newSpan(log bool) span { return span{math.Inf(1), math.Inf(-1), log} }

func (s *span) add(values ...float64) {
	for _, v := range values {
		if finite(v) && (v > 0 || !s.log) {
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
}

func finite(v float64) bool { return math.Abs(v) < math.MaxFloat64/16 }

// padded returns a range that is never empty, with a margin that does not cross zero.
func (s span) padded(share float64) (low, high float64) {
	if s.low > s.high {
		s.low, s.high = 1, 1
	}
	if s.log {
		by := math.Pow(s.high/s.low, share)
		if s.high/s.low < 1.01 {
			by = 1.5
		}
		return s.low / by, s.high * by
	}
	by := (s.high - s.low) * share
	if s.high-s.low <= 1e-9*math.Abs(s.high) {
		if by = math.Abs(s.high) / 2; by == 0 {
			by = 1
		}
	}
	if s.low >= 0 {
		return max(s.low-by, 0), s.high + by
	}
	return s.low - by, s.high + by
}

func (a Axis) apply(to *plot.Axis, s span, t *Theme, room vg.Point, vertical bool) {
	length, pitch := room.X-52, vg.Length(64)
	if vertical {
		length, pitch = room.Y-36, 34
	}
	to.Padding, to.Tick.Length = 0, 3
	to.Color, to.Tick.Color = t.color(Muted), t.color(Muted)
	to.Tick.Label.Font, to.Tick.Label.Color = plainFont(smallSize), t.color(Strong)
	to.Label.TextStyle.Font, to.Label.TextStyle.Color = plainFont(smallSize), t.color(Muted)
	to.Label.Text, to.Label.Padding = shorten(to.Label.TextStyle, a.Label, length+20), 4

	if a.Names != nil {
		to.Min, to.Max = -0.5, float64(max(len(a.Names), 1))-0.5
		if vertical {
			to.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
		}
		to.Tick.Marker = a.nameTicks(to, length, room.X*0.4, vertical)
		return
	}
	s.add(a.Include...)
	share := 0.05
	if a.Tight {
		share = 0
	}
	to.Min, to.Max = s.padded(share)
	if a.Log {
		to.Scale = plot.LogScale{}
	}
	if !vertical && a.Ticks != nil {
		pitch = 0
	}
	to.Tick.Marker = a.numberTicks(to, length, pitch, vertical)
}

// nameTicks labels as many names as fit, evenly.
func (a Axis) nameTicks(to *plot.Axis, length, width vg.Length, vertical bool) plot.ConstantTicks {
	pitch := vg.Length(smallSize + 1)
	if !vertical {
		pitch = 0
		for _, name := range a.Names {
			pitch = max(pitch, min(to.Tick.Label.Width(clean(name)), width)+10)
		}
	}
	every := max(1, int(math.Ceil(float64(vg.Length(len(a.Names))*pitch/length))))
	var ticks plot.ConstantTicks
	for i := 0; i < len(a.Names); i += every {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: shorten(to.Tick.Label, a.Names[i], width)})
	}
	return ticks
}

// numberTicks aims for a tick every pitch, and drops any whose label would touch the one before.
func (a Axis) numberTicks(to *plot.Axis, length, pitch vg.Length, vertical bool) plot.ConstantTicks {
	values := slices.Sorted(slices.Values(a.Ticks))
	if values == nil {
		most := max(2, int(length/pitch))
		if a.Log {
			values = logTicks(to.Min, to.Max, most)
		} else {
			values = linearTicks(to.Min, to.Max, most, a.Whole)
		}
	}
	format := a.Format
	if format == nil {
		format = distinctFormat(values)
	}
	var ticks plot.ConstantTicks
	free := vg.Length(math.Inf(-1))
	for _, v := range values {
		if v < to.Min || v > to.Max {
			continue
		}
		label, half := format(v), vg.Length(smallSize)/2
		if !vertical {
			half = to.Tick.Label.Width(label) / 2
		}
		if at := vg.Length(to.Norm(v)) * length; at-half >= free {
			ticks = append(ticks, plot.Tick{Value: v, Label: label})
			free = at + half + 4
		}
	}
	return ticks
}

// linearTicks returns about most multiples of 1, 2 or 5 times a power of ten.
func linearTicks(low, high float64, most int, whole bool) []float64 {
	rough := (high - low) / float64(most)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, times := range []float64{1, 2, 5, 10} {
		if step*times >= rough*0.8 {
			step *= times
			break
		}
	}
	if whole {
		step = max(step, 1)
	}
	var ticks []float64
	first := math.Ceil(low / step)
	for i := range 2*most + 2 {
		if v := (first + float64(i)) * step; v <= high+step*1e-9 {
			ticks = append(ticks, min(v, high)+0)
		}
	}
	return ticks
}

// logTicks returns powers of ten, with 2 and 5 times them where there is room.
func logTicks(low, high float64, most int) []float64 {
	decades := math.Log10(high / low)
	if decades < 0.8 {
		return linearTicks(low, high, most, false)
	}
	times := []float64{1}
	if decades*3 <= float64(most)*1.5 || decades < 2 {
		times = []float64{1, 2, 5}
	}
	var ticks []float64
	for e := int(math.Floor(math.Log10(low))); e <= int(math.Ceil(math.Log10(high))); e++ {
		for _, k := range times {
			ticks = append(ticks, k*math.Pow10(e))
		}
	}
	return ticks
}

// distinctFormat returns a format with just enough digits to tell neighbouring ticks apart.
func distinctFormat(values []float64) func(float64) string {
	digits := 4
	for i := 1; i < len(values); i++ {
		if gap := values[i] - values[i-1]; gap > 0 && values[i] != 0 {
			digits = max(digits, int(math.Ceil(math.Log10(math.Abs(values[i])/gap)))+1)
		}
	}
	return func(v float64) string { return number(v, min(digits, 15)) }
}

// Number writes v for a person, to four significant digits: 0.25, 1234, 12.5k, 3M.
func Number(v float64) string { return number(v, 4) }

func number(v float64, digits int) string {
	suffix := ""
	size := math.Abs(v)
	switch {
	case size == 0:
		return "0"
	case size < 1e-4 || size >= 1e15 || math.IsNaN(v):
		return strings.NewReplacer("e-0", "e-", "e+", "e").Replace(strconv.FormatFloat(v, 'g', digits, 64))
	case size >= 1e4:
		thousands := int(math.Log10(size*(1+1e-12))) / 3
		v, suffix = v/math.Pow10(3*thousands), " kMGTP"[thousands:thousands+1]
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + suffix
}
