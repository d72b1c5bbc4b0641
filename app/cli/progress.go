package cli

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
)

const (
	// patience is how long work lasts before it gets a bar.
	patience      = 500 * time.Millisecond
	progressSteps = 1000
)

// progress is a bar on a terminal, for work that turns out to be long. A nil one shows nothing.
type progress struct {
	w            io.Writer
	start, drawn time.Time
	bar          *progressbar.ProgressBar
}

// newProgress returns nil unless w is a terminal.
func newProgress(w io.Writer) *progress {
	if !isTerminal(w) {
		return nil
	}
	return &progress{w: w, start: time.Now()}
}

// show moves the bar to a share of the work, between 0 and 1.
func (p *progress) show(share float64, text string) {
	if p == nil || time.Since(p.start) < patience || time.Since(p.drawn) < 100*time.Millisecond {
		return
	}
	p.drawn = time.Now()
	if p.bar == nil {
		p.bar = progressbar.NewOptions(progressSteps,
			progressbar.OptionSetWriter(p.w), progressbar.OptionSetWidth(20), progressbar.OptionSetPredictTime(false),
			progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd())
	}
	if share > 0.01 && share < 1 {
		left := time.Duration(float64(time.Since(p.start)) * (1 - share) / share)
		text += ", " + left.Round(time.Second).String() + " left"
	}
	p.bar.Describe(printable(text))
	_ = p.bar.Set(min(int(share*progressSteps), progressSteps-1))
}

// clear wipes the bar off the terminal.
func (p *progress) clear() {
	if p != nil && p.bar != nil {
		_ = p.bar.Clear()
	}
}
