package timewarp

import (
	"slices"

	"tokenwarp/simcore/internal/kernel"
)

// optimism bounds how far a process runs beyond the GVT, and so its memory and its waste. The
// window narrows while much is undone, and widens while little is.
type optimism struct {
	window int
	// strides lists the steps that are not committed; uncommitted sums their moments.
	strides     []stretch
	uncommitted int
	// sinceWave counts the moments run since the last answer to a wave, and run and undone those
	// since the window last changed.
	sinceWave, run, undone int
}

// stretch is a number of moments, the last of which was end.
type stretch struct {
	moments int
	end     kernel.Moment
}

func (o *optimism) ran(moments int, end kernel.Moment) {
	if moments == 0 {
		return
	}
	o.strides = append(o.strides, stretch{moments, end})
	o.uncommitted += moments
	o.sinceWave += moments
	if o.run += moments; o.run < 16*o.window {
		return
	}
	switch {
	case 4*o.undone > o.run:
		o.window = max(o.window/2, leastWindow)
	case 8*o.undone < o.run:
		o.window = min(o.window*2, mostWindow)
	}
	o.run, o.undone = 0, 0
}

// undid notes a rollback of the moments from m on, after which now is the last that stands. Half
// of the stride that it splits is taken to be left.
func (o *optimism) undid(m, now kernel.Moment) {
	half := 0
	for n := len(o.strides); n > 0 && !o.strides[n-1].end.Before(m); n-- {
		o.uncommitted -= o.strides[n-1].moments
		o.undone += o.strides[n-1].moments
		half, o.strides = o.strides[n-1].moments/2, o.strides[:n-1]
	}
	o.strides = append(o.strides, stretch{half, now})
	o.uncommitted, o.undone = o.uncommitted+half, o.undone-half
}

func (o *optimism) committed(gvt kernel.Moment) {
	n := 0
	for ; n < len(o.strides) && o.strides[n].end.Before(gvt); n++ {
		o.uncommitted -= o.strides[n].moments
	}
	o.strides = slices.Delete(o.strides, 0, n)
}
