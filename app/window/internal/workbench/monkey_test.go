package workbench_test

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/model"
)

// monkey works Draw at random.
type monkey struct {
	*user
	*rand.Rand
}

func (m monkey) point() model.Point {
	if decls := m.Doc.Decls(); len(decls) > 0 && m.IntN(3) > 0 {
		if at, drawn := m.view().Scene().Anchor(decls[m.IntN(len(decls))]); drawn {
			return at
		}
	}
	return xy(float64(m.IntN(600)), float64(m.IntN(400)))
}

// poke works any control but those that would leave Draw or the net.
func (m monkey) poke() {
	controls := slices.DeleteFunc(m.Objects(), func(o fyne.CanvasObject) bool {
		_, tappable := o.(fyne.Tappable)
		disabled, _ := o.(fyne.Disableable)
		return !tappable || disabled != nil && disabled.Disabled()
	})
	control := controls[m.IntN(len(controls))]
	if onToolbar := m.App.Driver().AbsolutePositionForObject(control).Y < 30; onToolbar && !m.asked() {
		return
	}
	switch control := control.(type) {
	case *look.Entry:
		control.Edit(m.Window.Canvas())
		m.Type([]string{"1", "x\n", "Raw\n", "{;", "0..2", "work\n"}[m.IntN(6)])
	case *widget.Select:
		control.SetSelectedIndex(m.IntN(len(control.Options) + 1))
	case fyne.Tappable:
		control.Tapped(&fyne.PointEvent{})
	}
}

func (m monkey) choose(menu string) {
	for _, bar := range m.Window.MainMenu().Items {
		for items := bar.Items; bar.Label == menu && items != nil; {
			item := items[m.IntN(len(items))]
			if items = nil; item.ChildMenu != nil {
				items = item.ChildMenu.Items
			} else {
				item.Action()
			}
		}
	}
}

func (m monkey) act() {
	if m.asked() {
		m.poke()
		return
	}
	keys := []fyne.KeyName{fyne.KeyDelete, fyne.KeyEscape, fyne.KeyReturn, fyne.KeyReturn, fyne.KeyUp, fyne.KeyF2}
	actions := []func(){
		func() { m.click(m.point()) },
		func() { m.clickWith(m.point(), desktop.MouseButtonPrimary, fyne.KeyModifierShift) },
		func() { m.clickWith(m.point(), desktop.MouseButtonSecondary, 0) },
		func() { m.drag(m.point(), m.point()) },
		func() {
			m.view().MouseDown(m.event(m.point(), desktop.MouseButtonPrimary, 0))
			m.view().Dragged(&fyne.DragEvent{PointEvent: m.event(m.point(), 0, 0).PointEvent})
		},
		func() { m.view().TypedRune(rune("ssspptdaairbno+-[]"[m.IntN(18)])) },
		func() { m.Key(keys[m.IntN(len(keys))]) },
		func() { m.choose("Edit") },
		func() { m.choose("Net") },
		m.poke,
		m.poke,
	}
	actions[m.IntN(len(actions))]()
}

func TestAnyUseOfDrawCanBeUndone(t *testing.T) {
	for seed := range uint64(3) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			m := monkey{opened(t, line), rand.New(rand.NewPCG(seed, 1))}
			for i := range 240 {
				if m.act(); i%60 == 59 {
					m.Settle()
					require.NotContains(t, m.Status(), "internal error")
					require.NotContains(t, m.Text(), "internal error")
				}
			}
			require.Equal(t, shell.Draw, m.Mode())
			require.NotEmpty(t, m.Doc.UndoLabel())
			for m.Doc.Undo() {
			}
			require.Equal(t, line, m.source())
		})
	}
}
