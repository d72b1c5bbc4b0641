package analyse

import (
	"testing"

	"fyne.io/fyne/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/play"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/app/window/internal/shell/shelltest"
	"tokenwarp/editor"
	"tokenwarp/netio"
)

const shop = `ecat 1
net Shop { firing: race }
place Free { tokens: 3; at: 100, 100 }
place Queue { at: 300, 100 }
transition arrive { delay: exp(1); at: 200, 50 }
transition serve { delay: exp(2); at: 200, 150 }
arc Free -> arrive; arc arrive -> Queue; arc Queue -> serve
`

const back = "arc serve -> Free\n"

type user struct {
	*shelltest.User
	screen *Screen
}

func open(t *testing.T, source string) *user {
	u := &user{}
	u.User = shelltest.New(t, func(app fyne.App, config shell.Config) *shell.Shell {
		s := shell.New(app, config)
		u.screen = New(s)
		s.AddScreen(shell.Play, play.New(s))
		s.AddScreen(shell.Analyse, u.screen)
		return s
	})
	u.load(source)
	return u
}

func (u *user) load(source string) {
	net, _, err := netio.Parse("net.ecat", []byte(source))
	require.NoError(u.T, err)
	u.Doc.Load(net, editor.Origin{})
	u.SetMode(shell.Analyse)
	u.Settle()
}

func TestADeadlockIsReplayedInPlay(t *testing.T) {
	u := open(t, shop)
	u.Press("Explore")
	u.WaitFor("10 states, 12 edges, 1 deadlock")
	assert.Contains(t, u.Text(), "after 6 firings")
	u.Wait("the graph", u.screen.figure.Painted)
	u.Press("Replay the deadlock in Play")
	assert.Equal(t, shell.Play, u.Mode())
	u.WaitFor("A shortest path to a deadlock")

	u.load(shop + back)
	assert.NotContains(t, u.Text(), "10 states", "the findings are of another net")
}

func TestInvariantsSteadyStateAndFunctions(t *testing.T) {
	u := open(t, shop+back)
	u.screen.tabs.SelectIndex(1)
	u.Press("Find invariants")
	u.WaitFor("Free + Queue = 3")
	u.Press("Free + Queue = 3")
	assert.Equal(t, map[string]string{"Free": "×1", "Queue": "×1"}, u.screen.page().highlight)

	u.screen.tabs.SelectIndex(2)
	u.Press("Solve")
	u.WaitFor("adds a simulation")
	assert.Contains(t, u.Text(), "0.73333333", "the mean of M/M/1/3 is 11/15")

	u.screen.tabs.SelectIndex(3)
	u.screen.transition.Edit(u.Window.Canvas())
	u.Type("serve\n")
	u.WaitFor("arrive: 1 - #Free")
}

func TestRefusalsLimitsAndCancel(t *testing.T) {
	u := open(t, shop+back+"place Done; arc serve -> Done")
	u.Press("Explore")
	u.WaitFor("Place Done: it is unbounded")
	assert.Contains(t, u.screen.page().highlight, "Done")

	u.load(shop + back + "place Done { capacity: 1000000000 }; arc serve -> Done")
	u.Press("Explore")
	u.WaitFor("to explore")
	u.Press("Cancel")
	u.WaitFor("Cancelled.")
	u.screen.page().memory.SetText("2 MB")
	u.Press("Explore")
	u.WaitFor("memory limit of 2 MB")
}
