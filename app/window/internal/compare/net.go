package compare

import (
	"context"
	"maps"
	"time"

	"tokenwarp/app/window/internal/shell"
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

// mostExpanded is how many declarations a net may have with its modules open and still be legible.
const mostExpanded = 3000

// draw shows the open net, if it is not the one drawn. Its modules are opened, since the regions of
// a partition run through them.
func (s *Screen) draw() {
	net, set := s.shell.Net(), s.shell.Settings().Set
	if !s.visible || net == s.drawn && (!shell.HasModules(net) || maps.Equal(set, s.drawnSet)) {
		return
	}
	s.unfitted = s.unfitted || net == s.drawn
	s.drawn, s.drawnSet = net, set
	s.drawing.Do(0, func(ctx context.Context) func() {
		drawing := scene.New(shell.Expanded(ctx, net, set, mostExpanded))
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
	s.draw()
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
