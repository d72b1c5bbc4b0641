package compare

import (
	"context"
	"slices"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/figure"
	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

const (
	// firstStep is far enough in for the diagram to show a pattern at first sight.
	firstStep    = 12
	stepInterval = 600 * time.Millisecond
)

// stepper walks through the first messages of a run, on the space-time diagram.
type stepper struct {
	shell      *shell.Shell
	content    fyne.CanvasObject
	view       *figure.View
	slider     *widget.Slider
	play, anti *widget.Button

	subject subject
	step    int
	// stop is set while playing.
	stop context.CancelFunc
}

func newStepper(s *shell.Shell) *stepper {
	p := &stepper{shell: s, view: figure.NewView(s), slider: widget.NewSlider(1, 2), step: firstStep}
	p.slider.OnChanged = func(v float64) {
		if int(v) != p.step {
			p.goTo(int(v))
		}
	}
	p.play = widget.NewButtonWithIcon("Play messages", theme.MediaPlayIcon(), p.toggle)
	p.anti = widget.NewButton("Next anti-message", func() { p.goTo(p.nextAnti()) })
	buttons := container.NewHBox(
		widget.NewButtonWithIcon("Back", theme.NavigateBackIcon(), func() { p.move(-1) }),
		widget.NewButtonWithIcon("Next", theme.NavigateNextIcon(), func() { p.move(1) }),
		look.Sized(130, 0, p.play))
	p.content = container.NewBorder(nil, container.NewPadded(container.NewBorder(nil, nil, buttons, p.anti, p.slider)), nil, nil, p.view)
	return p
}

func (p *stepper) messages() []simcore.Message { return p.subject.focus.execution.Messages }

func (p *stepper) show(of subject) {
	if p.subject.record == nil || of.number != p.subject.number || of.focus.setup != p.subject.focus.setup {
		p.step = firstStep
	}
	p.subject = of
	p.goTo(p.step)
}

func (p *stepper) move(by int) {
	p.pause()
	p.goTo(p.step + by)
}

func (p *stepper) goTo(step int) {
	last := len(p.messages())
	if last > 0 {
		p.step = min(max(step, 1), last)
	}
	p.slider.Max = float64(max(last, firstStep))
	p.slider.Value = float64(p.step)
	p.slider.Refresh()
	look.SetEnabled(p.anti, p.nextAnti() > p.step)
	p.view.Set(p.subject.spaceTime(p.step))
}

// nextAnti returns the step of the next anti-message, or the present one if there is none.
func (p *stepper) nextAnti() int {
	later := p.messages()[min(p.step, len(p.messages())):]
	return p.step + 1 + slices.IndexFunc(later, func(m simcore.Message) bool { return m.Class == "negative" })
}

func (p *stepper) toggle() {
	if p.stop != nil {
		p.pause()
		return
	}
	if p.step >= len(p.messages()) {
		p.goTo(1)
	}
	ctx, stop := context.WithCancel(p.shell.Context())
	p.stop, p.play.Text = stop, "Pause"
	p.play.SetIcon(theme.MediaPauseIcon())
	go func() {
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(stepInterval):
			}
			fyne.Do(func() {
				if ctx.Err() != nil {
					return
				}
				if p.goTo(p.step + 1); p.step >= len(p.messages()) {
					p.pause()
				}
			})
		}
	}()
}

func (p *stepper) pause() {
	if p.stop != nil {
		p.stop()
		p.stop, p.play.Text = nil, "Play messages"
		p.play.SetIcon(theme.MediaPlayIcon())
	}
}
