package workbench_test

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/model"
)

func blank(t *testing.T) *user {
	u := start(t)
	u.Press("New Net")
	return u
}

func TestDrawingEveryKindOfArc(t *testing.T) {
	u := blank(t)
	u.Type("p")
	u.click(xy(103, 98))
	u.Type("++d")
	u.drag(xy(100, 100), xy(300, 100))
	u.Type("b")
	u.drag(xy(300, 100), xy(500, 40))
	u.drag(xy(300, 100), xy(500, 160))
	u.Type("i")
	u.drag(xy(500, 160), xy(300, 300))
	u.Type("r")
	u.drag(xy(300, 300), xy(500, 40))
	u.Type("a")
	u.click(xy(300, 300))
	u.click(xy(100, 300))
	u.click(xy(100, 100))
	u.Type("+")
	u.drag(xy(100, 100), xy(500, 40))
	assert.Equal(t, "An arc joins a place and a transition.", u.Status())
	u.Type("n")
	u.click(xy(400, 400))
	u.Type(`Say "hi"`)
	assert.Equal(t, `ecat 1
place P1 { tokens: 2; at: 100, 100 }
place P2 { at: 500, 40 }
place P3 { at: 500, 160 }
transition t1 { delay: exp(1); at: 300, 100 }
transition t2 { at: 300, 300 }
arc P1 -> t1
arc t1 -> P2 { branch: 1 }
arc t1 -> P3 { branch: 1 }
arc P3 -o t2
arc P2 -> t2 { ic: 1; dt: none }
arc t2 -> P1 { ct: 2; via: 100, 300 }
note { text: "Say \"hi\""; at: 400, 400 }
`, u.source())
}

func TestDrawingWithKeysAlone(t *testing.T) {
	u := blank(t)
	u.Type("p\n+d\np\nt\na\n")
	u.Type("\n")
	u.Key(fyne.KeyF2)
	u.Type("3\n")
	for _, want := range []string{"place P1 { tokens: 1;", "arc P1 -> t1\narc t1 -> P2\narc P2 -> t2\narc t2 -> P1 { ct: 3 }\n"} {
		assert.Contains(t, u.source(), want)
	}
}

func TestSelectingMovingAndBending(t *testing.T) {
	u := opened(t, line)
	u.drag(xy(40, 40), xy(360, 160))
	assert.Equal(t, []string{"place Raw", "transition work", "arc Raw -> work"}, u.selected())
	u.drag(u.at("work"), xy(303, 58))
	u.Key(fyne.KeyLeft)
	u.Key(fyne.KeyLeft)
	assert.Equal(t, []model.Point{xy(60, 60), xy(260, 60)}, []model.Point{u.at("Raw"), u.at("work")})
	u.clickWith(u.at("Raw"), desktop.MouseButtonPrimary, fyne.KeyModifierShift)
	u.clickWith(u.at("Done"), desktop.MouseButtonPrimary, fyne.KeyModifierShift)
	u.Menu("Net", "Align", "Bottom")
	assert.Equal(t, xy(260, 100), u.at("work"))

	u.drag(u.at("arc Done -> back"), xy(600, 200))
	assert.Contains(t, u.source(), "arc Done -> back { via: 600, 200 }")
	u.click(xy(600, 200))
	u.click(xy(600, 200))
	assert.Contains(t, u.source(), "arc Done -> back\n")

	offset := u.view().Scene().LabelOffset(u.Net().Find(model.KindPlace, "Stop"))
	u.drag(xy(300+offset.X, 300+offset.Y), xy(240, 320))
	assert.Contains(t, u.source(), "at: 300, 300; label: -60, 20")

	u.Menu("Net", "Lay Out Automatically")
	u.Settle()
	assert.NotContains(t, u.source(), "label:")
	for range 7 {
		u.Menu("Edit", "Undo")
	}
	assert.Equal(t, line, u.source())
}

func TestEscapeGivesUpADrag(t *testing.T) {
	u := opened(t, line)
	end := u.event(xy(200, 200), desktop.MouseButtonPrimary, 0)
	u.view().MouseDown(u.event(u.at("Raw"), desktop.MouseButtonPrimary, 0))
	u.view().Dragged(&fyne.DragEvent{PointEvent: end.PointEvent})
	assert.Equal(t, xy(200, 200), u.at("Raw"))
	u.Key(fyne.KeyEscape)
	u.view().MouseUp(end)
	assert.Equal(t, xy(100, 100), u.at("Raw"))
	assert.False(t, u.Doc.Modified())
}

func TestDeletingAUsedNodeAndUndoing(t *testing.T) {
	u := opened(t, line)
	u.showPartition("Partition two")
	u.pick("Stop")
	u.Key(fyne.KeyDelete)
	u.Settle()
	assert.NotContains(t, u.source(), "Stop")
	assert.Contains(t, u.Status(), "transition back")
	require.NoError(t, u.Problems().Err())
	u.Menu("View", "Compare")
	u.Settle()
	u.Menu("Edit", "Undo")
	u.Menu("View", "Draw")
	u.Settle()
	assert.Equal(t, line, u.source())
	assert.Equal(t, []string{"place Stop"}, u.selected())
	assert.Equal(t, xy(300, 300), u.at("Stop"))
}

func TestRenamingAMarkedPlaceKeepsItsTokens(t *testing.T) {
	u := opened(t, line)
	u.pick("Stop")
	u.pick("Stop")
	u.Type("Raw")
	assert.Contains(t, u.Text(), "another place is already named Raw")
	u.Type(" stock\n")
	assert.Equal(t, strings.ReplaceAll(line, "Stop", `"Raw stock"`), u.source())
	assert.Equal(t, "1", u.field("Tokens").Text)
	u.Settle()
	require.NoError(t, u.Problems().Err())
}

func TestBadNumbersGetAMessageOrTheirEvidentMeaning(t *testing.T) {
	u := opened(t, line)
	u.pick("arc Raw -> work")
	u.fill("Takes (dt)", "2")
	u.fill("Conflict weight", "0")
	u.fill("Bends", "12")
	u.Settle()
	u.requireComplaint("weight of arc Raw -> work: ")
	assert.Contains(t, u.Text(), "give each bend as two numbers")

	u.fill("Conflict weight", "0,5")
	u.Settle()
	require.NoError(t, u.Problems().Err())
	assert.Contains(t, u.source(), "arc Raw -> work { dt: 2; weight: 0.5 }")
	assert.Equal(t, "12", u.field("Bends").Text)

	u.fill("Takes (dt)", "0")
	u.WaitFor("no token")
	assert.Equal(t, "0.5", u.field("Conflict weight").Text)
	u.fill("Takes (dt)", "0,5")
	u.Settle()
	u.requireComplaint("dt of arc Raw -> work: ")
}

// requireComplaint checks that the inspector shows the net's one error, without its subject.
func (u *user) requireComplaint(subject string) {
	u.T.Helper()
	require.Len(u.T, u.Problems(), 1)
	message, found := strings.CutPrefix(u.Problems()[0].Message, subject)
	require.True(u.T, found, message)
	require.Contains(u.T, u.Text(), "\n"+message+"\n")
}

func TestUndoInAnotherTextFieldLeavesTheNetAlone(t *testing.T) {
	u := opened(t, line)
	u.edit()
	u.Menu("Edit", "Find")
	u.Type("zz")
	u.Menu("Edit", "Undo")
	assert.NotContains(t, u.Text(), "zz")
	assert.Contains(t, u.source(), "tokens: 4")
}

func TestTheInspectorHasEveryAttribute(t *testing.T) {
	u := opened(t, line)
	for name, want := range map[string]int{
		"Raw": len(model.Attributes(model.KindPlace)) + 2, "work": len(model.Attributes(model.KindTransition)) + 1,
		"arc Raw -> work": len(model.ArcAttributes(true)) + 3, "arc work -> Done": len(model.ArcAttributes(false)) + 3,
	} {
		u.pick(name)
		const findEntry = 1
		assert.Equal(t, want+findEntry, len(find[*look.Entry](u))+len(find[*widget.Select](u)), name)
	}
	u.pick("work")
	u.clickWith(u.at("back"), desktop.MouseButtonPrimary, fyne.KeyModifierShift)
	u.control("Firing").(*widget.Select).SetSelected("race")
	assert.Equal(t, 2, strings.Count(u.source(), "firing: race"))
}

func TestDeclaringWhatAnInscriptionNeeds(t *testing.T) {
	u := opened(t, "ecat 1\nplace P { at: 100, 100 }\ntransition t { delay: 1; at: 300, 100 }\narc P -> t\n")
	u.Press("Add to Sorts")
	u.Type("Msg")
	u.fill("Values", "data(Int)")
	u.pick("P")
	u.fill("Sort", "Msg")
	u.pick("arc P -> t")
	u.fill("Takes (dt)", "data(k)")
	u.WaitFor("Declare variable k : Int")
	u.Press("Declare variable k : Int")
	u.Settle()
	assert.Empty(t, u.Problems())
	assert.Contains(t, u.source(), "sort Msg = data(Int)\nvar k : Int\n")
}

func TestAProblemLeadsToItsField(t *testing.T) {
	u := opened(t, strings.Replace(line, "exp(rate)", "exp(rat)", 1))
	u.Press(u.Problems()[0].Message)
	assert.Equal(t, []string{"transition work"}, u.selected())
	u.Type("4")
	u.WaitFor("No problems. 3 places, 2 transitions, 5 arcs")
}

func TestCopyAndPasteBetweenWindows(t *testing.T) {
	from := opened(t, line)
	from.drag(xy(40, 40), xy(360, 160))
	from.Menu("Edit", "Cut")
	assert.NotContains(t, from.source(), "Raw")

	text := from.App.Clipboard().Content()
	to := blank(t)
	to.App.Clipboard().SetContent(text)
	to.clickWith(xy(300, 200), desktop.MouseButtonSecondary, 0)
	to.Press("Paste Here")
	to.Settle()
	assert.Equal(t, xy(200, 200), to.at("Raw"))
	assert.Contains(t, to.source(), "param rate = 2")
	assert.Empty(t, to.Problems())
}

func TestTheClipboardServesTheFieldInFocus(t *testing.T) {
	u := opened(t, line)
	u.pick("work")
	u.fill("Delay", "")
	u.Menu("Edit", "Cut")
	u.pick("back")
	u.fill("Delay", "")
	u.Menu("Edit", "Paste")
	assert.Contains(t, u.source(), "transition work { at: 300, 100 }\ntransition back { delay: exp(rate);")
}

func TestFind(t *testing.T) {
	u := opened(t, line)
	u.Menu("Edit", "Find")
	u.Type("stop")
	assert.Equal(t, []string{"place Stop"}, u.selected())
	u.Type("\n\n")
	assert.Equal(t, []string{"transition back"}, u.selected())
	assert.Contains(t, u.Text(), "3 of 4")
}

func TestMakingOpeningAndFlatteningAModule(t *testing.T) {
	u := opened(t, line)
	u.drag(xy(440, 40), xy(560, 340))
	u.Menu("Net", "Make a Module…")
	u.Type("Return\n")
	u.pick("return")
	u.pick("return")
	require.Contains(t, u.Text(), "Module Return")
	u.pick("back")
	u.fill("Delay", "7")
	u.Press("Whole net")
	u.Menu("Net", "Flatten Modules")
	u.Settle()
	require.NoError(t, u.Problems().Err())
	assert.NotContains(t, u.source(), "module Return")
	u.pick("return.back")
	assert.Equal(t, "7", u.field("Delay").Text)
}

func TestUnfolding(t *testing.T) {
	u := opened(t, "ecat 1\nsort C = red | green\nvar c : C\nplace P { sort: C; tokens: red }\ntransition t { delay: 1 }\narc P -> t { dt: c }\n")
	u.Menu("Net", "Unfold to Plain Tokens")
	u.Settle()
	assert.Len(t, u.Net().All(model.KindPlace), 2)
}

func (u *user) showPartition(label string) {
	u.Menu("Net", "Partition…")
	find[*widget.Select](u)[0].SetSelected(label)
	u.Settle()
}

func TestPartitions(t *testing.T) {
	u := opened(t, line)
	u.pick("Raw")
	u.showPartition("Automatic")
	assert.Contains(t, u.Text(), "Raw cannot be parted from work")

	u = opened(t, strings.NewReplacer("tokens: 1; ", "", " tc: #Stop < 5;", "", "work, Stop }", "work, Stop; b: Done }").Replace(line))
	u.showPartition("Partition two")
	for _, want := range []string{"% of the load, 3 nodes", "Cut: back to Raw", "lookahead 1"} {
		assert.Contains(t, u.Text(), want)
	}
	u.Press("Paint nodes into this part")
	u.pick("back")
	u.Settle()
	assert.Contains(t, u.source(), "partition two { a: work, Stop, back }")
	assert.Contains(t, u.Status(), "Done had to follow")

	u.showPartition("Automatic")
	u.Press("Keep in the Net")
	u.Settle()
	assert.Len(t, u.Net().Find(model.KindPartition, "partition1").Attrs, 2)
	require.NoError(t, u.Problems().Err())
}

func TestRunSettings(t *testing.T) {
	u := opened(t, line)
	u.Press("Seed 1")
	u.Type("x\n")
	require.Contains(t, u.Text(), "whole number")
	entries := find[*look.Entry](u)
	entries[0].SetText("7")
	entries[2].SetText("0,5")
	u.Press("Apply")
	assert.Contains(t, u.Text(), "Seed 7, rate = 0.5")
	u.Press("rate = 2")
	u.Press("Delete")
	assert.Empty(t, u.Options().Set)
}
