package compare

import (
	"context"
	"time"

	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/simcore"
)

func (s *Screen) netChanged(c editor.Change) {
	if c.Meaning {
		s.edited = s.presses
	}
	if c.Opened {
		s.task.Cancel()
		s.opened, s.unfitted, s.queued = true, true, false
		s.history.show(0)
	}
	s.draw()
}

// draw shows the open net, if it is not the one drawn.
func (s *Screen) draw() {
	net := s.shell.Net()
	if !s.visible || net == s.drawn {
		return
	}
	s.drawn = net
	s.drawing.Do(0, func(context.Context) func() {
		drawing := scene.New(net)
		return func() {
			s.net.setScene(drawing)
			if s.unfitted {
				s.net.Fit()
			}
			s.unfitted = false
			s.refresh()
			s.showSplit()
		}
	})
}

// checked brings the form up to date with the shell's verdict on the net and the settings.
func (s *Screen) checked() {
	checked := s.shell.Checked()
	if !s.visible || checked.Net != s.shell.Net() {
		return
	}
	if checked.Net != s.adopted {
		s.form.adopt(checked.Net, checked.Summary, s.opened)
		s.adopted, s.opened = checked.Net, false
	}
	s.form.offerPlaces(checked.Summary)
	if s.queued {
		s.run()
	}
	s.showSplit()
}

// showSplit tints the drawing by the partition that is chosen, unless a run is showing its own.
func (s *Screen) showSplit() {
	s.splitting.Cancel()
	net, options := s.shell.Net(), s.form.split()
	switch {
	case s.job != nil || net != s.adopted || !s.visible:
	case options.Partition == "":
		s.net.tint(nil)
	default:
		s.splitting.Do(50*time.Millisecond, func(ctx context.Context) func() {
			// What is wrong with the net or the partition is said when Run is pressed.
			summary, _ := simcore.Check(ctx, net, options)
			return func() { s.net.tint(regionsOf(summary)) }
		})
	}
}
