// Package play is the screen on which the token game is played.
package play

import (
	"context"
	"errors"
	"math"

	"fyne.io/fyne/v2"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// Screen is Play. The game runs off the UI goroutine, and the screen shows the states it hands back.
type Screen struct {
	shell   *shell.Shell
	view    *canvas.View
	content fyne.CanvasObject

	controls *controls
	side     *side
	breaks   *breakpoints
	trace    *trace

	// queue is nil while there is no game, and failure then says why, once that is known.
	queue   *queue
	state   *simcore.GameState
	failure error
	// path is the firings being replayed, and about says what they are.
	path  []simcore.Move
	about string

	animation
	// hovered is the node under the pointer.
	hovered *model.Decl

	// While the screen is hidden, it only notes that its game or its drawing is out of date.
	shown, staleGame, staleScene, refit bool
	starter, drawer                     *shell.Latest
}

// New returns the screen, and adds its commands and its pane to the shell.
func New(sh *shell.Shell) *Screen {
	s := &Screen{shell: sh, view: canvas.NewView(), starter: sh.NewLatest(), drawer: sh.NewLatest(), staleGame: true, staleScene: true, refit: true}
	s.clock = sh.NewLatest()
	s.controls, s.side, s.breaks, s.trace = newControls(s), newSide(s), newBreakpoints(s), newTrace(s)
	s.content = look.Edges(nil, nil, nil, s.side.layout(s.breaks.content), look.Edges(s.controls.top, s.controls.bottom, nil, nil, s.view))
	s.view.OnTap, s.view.OnPress, s.view.OnHover, s.view.OnLeave = s.tap, s.press, s.hover, s.leave
	s.view.OnKey = func(key fyne.KeyName, _ fyne.KeyModifier) { s.key(key) }
	s.addCommands()
	sh.OnNet(s.netChanged)
	sh.OnSettings(func() { s.netChanged(editor.Change{Meaning: true}) })
	s.update()
	return s
}

// Content implements shell.Screen.
func (s *Screen) Content() fyne.CanvasObject { return s.content }

// Shown implements shell.Screen.
func (s *Screen) Shown() {
	s.shown = true
	s.catchUp()
	s.focusView()
}

// Hidden implements shell.Screen.
func (s *Screen) Hidden() {
	s.shown = false
	s.pause()
	s.land()
	s.leave()
}

// Replay shows Play with a game that ignores time and priority, and whose steps are the given
// firings. About says what they are, as in "A shortest path to a deadlock".
func (s *Screen) Replay(about string, path []simcore.Move) {
	s.endGame()
	s.path, s.about = path, about
	s.shell.SetMode(shell.Play)
	s.catchUp()
}

func (s *Screen) focusView() {
	if s.shown {
		s.shell.Window.Canvas().Focus(s.view)
	}
}

func (s *Screen) netChanged(c editor.Change) {
	if c.Opened {
		s.breaks.clear()
	}
	if c.Meaning {
		if s.shown && s.state != nil && s.state.Length > 0 && !c.Opened {
			s.shell.SetStatus("The net or its settings changed, so the game starts again.")
		}
		s.endGame()
	}
	s.staleScene = s.staleScene || c.Net || s.controls.expand.Checked
	s.refit = s.refit || c.Opened || c.Net && !s.shown
	s.catchUp()
}

// endGame drops the game, with any work on it. The next one is an ordinary game.
func (s *Screen) endGame() {
	s.starter.Cancel()
	if s.queue != nil {
		s.queue.close()
	}
	s.stopAnimation()
	s.queue, s.state, s.failure, s.path, s.about, s.staleGame = nil, nil, nil, nil, "", true
	s.leave()
	s.update()
}

// restart begins afresh. A path that is being replayed stays.
func (s *Screen) restart() {
	path, about := s.path, s.about
	s.endGame()
	s.path, s.about = path, about
	s.catchUp()
}

func (s *Screen) catchUp() {
	if !s.shown {
		return
	}
	if s.staleScene {
		s.redraw()
	}
	if s.staleGame {
		s.startGame()
	}
}

func (s *Screen) redraw() {
	s.staleScene = false
	net, settings, expand := s.shell.Net(), s.shell.Settings(), s.controls.offerExpanding(s.shell.Net())
	if s.refit {
		s.view.SetScene(scene.New(nil))
	}
	s.drawer.Do(0, func(ctx context.Context) func() {
		if expand {
			net = shell.Expanded(ctx, net, settings.Set, math.MaxInt)
		}
		built := scene.New(net)
		return func() {
			if s.view.SetScene(built); s.refit {
				s.view.Fit()
			}
			s.refit, s.hovered = false, nil
			s.paint()
		}
	})
}

func (s *Screen) startGame() {
	s.staleGame = false
	net, options, path, replay, breaks := s.shell.Net(), s.shell.Options(), s.path, s.about != "", s.breaks.texts()
	s.starter.Do(0, func(ctx context.Context) func() {
		var game *simcore.Game
		var err error
		if replay {
			game, err = simcore.ReplayGame(ctx, net, options, path)
		} else {
			game, err = simcore.NewGame(net, options)
		}
		if err != nil {
			return func() {
				s.failure = err
				s.update()
			}
		}
		faults := map[string]error{}
		for _, text := range breaks {
			faults[text] = game.AddBreakpoint(text)
		}
		state := game.State()
		return func() {
			s.queue, s.state = newQueue(s.shell, game), state
			s.breaks.judge(faults)
			s.update()
		}
	})
}

// update brings every part of the screen up to date with the state.
func (s *Screen) update() {
	s.paint()
	s.controls.update()
	s.side.update()
	s.trace.update()
	s.shell.RefreshCommands()
	s.explain()
}

// problems returns what stops the game, to be marked on the drawing.
func (s *Screen) problems() (problems model.Problems) {
	if s.state != nil {
		errors.As(s.state.Err, &problems)
	} else {
		errors.As(s.failure, &problems)
	}
	return problems
}
