package editor

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
)

func TestMovingANodeChangesOneLineAndNoMeaning(t *testing.T) {
	d := open(t, workshop)
	d.Select(one(t, d, "Free"))
	var last Change
	d.OnChange(func(c Change) { last = c })
	d.Move(model.Point{X: 20, Y: -40})
	assert.Equal(t, strings.Replace(workshop, "tokens: 2; at: 0, 200", "tokens: 2; at: 20, 160", 1), textOf(d))
	assert.Equal(t, Change{Net: true}, last)
	assert.Equal(t, find(t, d, "Free"), d.Selection())

	d.Set(d.Selection(), "tokens", "3")
	assert.Equal(t, Change{Net: true, Meaning: true}, last)
}

func TestBendsMoveWithBothEnds(t *testing.T) {
	d := open(t, workshop)
	d.Select(one(t, d, "Queue"))
	d.Move(model.Point{X: 20})
	assert.Equal(t, "100, -40", one(t, d, "arc Queue -> work").Get("via"))
	d.Select(find(t, d, "Queue", "work")...)
	d.Move(model.Point{X: 20})
	assert.Equal(t, "120, -40", one(t, d, "arc Queue -> work").Get("via"))
}

func TestTypingIsOneStepUntilASave(t *testing.T) {
	d := open(t, workshop)
	d.Select(one(t, d, "Free"))
	d.Set(d.Selection(), "capacity", "1")
	d.Set(d.Selection(), "capacity", "12")
	d.MarkSaved(d.Version(), Origin{Path: "x.ecat"})
	d.Set(d.Selection(), "capacity", "123")
	assert.True(t, d.Modified())
	d.Undo()
	assert.Contains(t, textOf(d), "place Free { tokens: 2; capacity: 12; at: 0, 200 }")
	assert.False(t, d.Modified())
	d.Undo()
	assert.Equal(t, workshop, textOf(d))
	assert.True(t, d.Modified())
}

func TestAnEditThatChangesNothingIsNoStep(t *testing.T) {
	d := open(t, workshop)
	d.Select(one(t, d, "Free"))
	d.Move(model.Point{})
	d.Replace("Reload", "", parse(t, workshop))
	require.Error(t, d.Rename(one(t, d, "Free"), "Queue"))
	assert.Empty(t, d.UndoLabel())
}

func TestDeleteLeavesNoReference(t *testing.T) {
	d := open(t, workshop)
	d.Delete(nil)
	require.Equal(t, workshop, textOf(d))
	zeroed := d.Delete(one(t, d, "Stop"))
	assert.Equal(t, find(t, d, "work"), zeroed)
	assert.NotContains(t, textOf(d), "Stop")
	assert.NotContains(t, textOf(d), "stopped")
	assert.Contains(t, textOf(d), "tc: 0 + #Free < 9")
	assert.Contains(t, textOf(d), "partition two { a: work; b: cell.stop }")

	d.SetScope("Cell")
	d.Delete(find(t, d, "In", "stop", "Busy", "speed")...)
	assert.Contains(t, textOf(d), "instance cell : Cell { at: 0, 400 }")
	assert.Contains(t, textOf(d), "measure load = #Free + 0")
	assert.Contains(t, textOf(d), "partition two { a: work }")

	d.SetScope("")
	d.Delete(one(t, d, "Cell"))
	assert.NotContains(t, strings.ToLower(textOf(d)), "cell")
	for d.Undo() {
	}
	assert.Equal(t, workshop, textOf(d))
}

func TestRenameKeepsTokensAndSelection(t *testing.T) {
	d := open(t, workshop)
	d.Select(find(t, d, "Free", "arc Free -> rest")...)
	require.ErrorContains(t, d.NameError(one(t, d, "Free"), "work"), "already named")
	require.NoError(t, d.NameError(one(t, d, "Free"), "Idle"))
	require.NoError(t, d.Rename(one(t, d, "Free"), "Idle"))
	assert.Equal(t, strings.ReplaceAll(workshop, "Free", "Idle"), textOf(d))
	assert.Equal(t, find(t, d, "Idle", "arc Idle -> rest"), d.Selection())
}

func TestArcKinds(t *testing.T) {
	for kind, want := range map[ArcKind]string{
		Normal: "arc t -> P\n", Branch: "arc t -> P { branch: 1 }\n", Inhibitor: "arc P -o t\n",
		Read: "arc P -> t { ic: 1; dt: none }\n", Reset: "arc P -> t { dt: all }\n",
	} {
		d := open(t, "place P\ntransition t\n")
		require.NoError(t, d.Connect(one(t, d, "t"), one(t, d, "P"), kind))
		assert.Equal(t, "ecat 1\nplace P\ntransition t\n"+want, textOf(d))
		assert.Equal(t, kind, KindOf(d.Selection()[0]))
	}

	d := open(t, "place P\nplace Q\ntransition t\narc P -> t\n")
	require.ErrorContains(t, d.Connect(one(t, d, "P"), one(t, d, "Q"), Normal), "a place and a transition")
	require.ErrorContains(t, d.Connect(one(t, d, "P"), one(t, d, "t"), Normal), "already")
	d.Select(one(t, d, "arc P -> t"))
	for _, step := range []struct {
		edit func(*model.Decl) error
		want string
	}{
		{func(a *model.Decl) error { return d.AddMultiplicity(a, 2) }, "arc P -> t { dt: 3 }"},
		{func(a *model.Decl) error { return d.SetArcKind(a, Inhibitor) }, "arc P -o t { ic: 3 }"},
		{func(a *model.Decl) error { return d.SetArcKind(a, Read) }, "arc P -> t { ic: 3; dt: none }"},
		{d.Reverse, "arc t -> P { ct: 3 }"},
		{func(a *model.Decl) error { return d.AddMultiplicity(a, -5) }, "arc t -> P\n"},
	} {
		require.NoError(t, step.edit(d.Selection()[0]))
		assert.Contains(t, textOf(d), step.want)
	}
}

func TestAlign(t *testing.T) {
	for how, want := range map[Alignment][3]string{
		Left: {"0, 0", "0, 90", "0, 30"}, Right: {"100, 0", "100, 90", "100, 30"}, Column: {"20, 0", "20, 90", "20, 30"},
		Top: {"0, 0", "20, 0", "100, 0"}, Bottom: {"0, 90", "20, 90", "100, 90"}, Row: {"0, 30", "20, 30", "100, 30"},
		SpreadAcross: {"0, 0", "50, 90", "100, 30"}, SpreadDown: {"0, 0", "20, 90", "100, 45"},
	} {
		d := open(t, "place A { at: 0, 0 }\nplace B { at: 20, 90 }\nplace C { at: 100, 30 }\n")
		d.Select(d.Decls()...)
		d.Align(how)
		assert.Equal(t, want, [3]string{d.Decls()[0].Get("at"), d.Decls()[1].Get("at"), d.Decls()[2].Get("at")}, how)
	}
}

func TestPasteBringsWhatItNeeds(t *testing.T) {
	from, to := open(t, workshop), open(t, "var m : Int\nplace Queue { at: 500, 500 }\n")
	from.Set(find(t, from, "work"), "tc", "#Queue > 0")
	from.Select(find(t, from, "Queue", "work")...)
	clip, err := ReadClip(from.Copy())
	require.NoError(t, err)
	to.Paste(clip, &model.Point{X: 100, Y: 100})
	assert.Equal(t, `ecat 1
param rate = 2
var m : Int
sort Job = job(Int) | rush
var n : Int
op next(Job) : Job
eq next(job(n)) = job(n + 1)
eq next(_) = rush
place Queue { at: 500, 500 }
place Queue2 { sort: Job; tokens: job(0); at: 0, 100 }
transition work { delay: exp(rate); tc: #Queue2 > 0; at: 200, 100 }
arc Queue2 -> work { dt: job(n); via: 100, 60 }
arc work -> Queue2 { ct: next(job(n)) }
`, strings.Replace(textOf(to), "sort Job = job(Int) | rush\nvar m : Int\n", "var m : Int\nsort Job = job(Int) | rush\n", 1))
	assert.Len(t, to.Selection(), 4)

	to.Paste(clip, &model.Point{X: 100, Y: 100})
	assert.Equal(t, 1, strings.Count(textOf(to), "eq next(_)"))
	assert.Equal(t, "40, 140", one(t, to, "Queue3").Get("at"), "a copy never hides another")

	_, err = ReadClip("Dear colleague,")
	require.Error(t, err)
}

func TestEvident(t *testing.T) {
	for _, c := range [][3]string{
		{"delay", "0,5", "0.5"}, {"delay", "exp(0,5)", "exp(0.5)"}, {"weight", "0,125", "0.125"}, {TextKey, "12,25", "12.25"},
		{"until", "1,000", "1,000"}, {"delay", "uniform(0,5)", "uniform(0,5)"}, {"at", "0,5", "0,5"}, {"dt", "0,5", "0,5"},
	} {
		assert.Equal(t, c[2], Evident(c[0], c[1]))
	}
}

func TestMissingVariable(t *testing.T) {
	for _, c := range [][3]string{
		{"Int", "k", "k : Int"}, {"Msg", "2'data(k + 1, on)", "k : Int"}, {"Msg", "stop ++ data(n, up)", "up : Bool"},
		{"(Msg, Real)", "(stop, x)", "x : Real"}, {"Msg", "stop", ""}, {"Msg", "_", ""}, {"Dot", "k", ""}, {"Msg", "data(n", ""},
	} {
		d := open(t, "sort Msg = data(Int, Bool) | stop\nvar n : Int\nplace P { sort: "+c[0]+" }\ntransition t\narc P -> t\n")
		d.Set(find(t, d, "arc P -> t"), "dt", c[1])
		got := ""
		if v := d.MissingVariable(one(t, d, "arc P -> t"), "dt"); v != nil {
			got = v.Name + " : " + v.Text
		}
		assert.Equal(t, c[2], got, c[1])
	}
}

func TestFindRanksNamesFirst(t *testing.T) {
	d := open(t, workshop)
	assert.Equal(t, find(t, d, "Stop", "stopped", "work", "two"), d.Find(" STOP"))
}

func TestHistoryHoldsOnlyWhatChanged(t *testing.T) {
	d := open(t, benchnets.Ring(500))
	d.AddNode(model.KindPlace, model.Point{})
	d.Delete(d.Net().All(model.KindTransition)[100])
	for _, s := range d.undos {
		held := 0
		for _, p := range s.pieces {
			held += 1 + len(p.others)
		}
		assert.Less(t, held, 12, s.label)
	}
}

func BenchmarkEdit(b *testing.B) {
	d := open(b, benchnets.Ring(5000))
	d.Select(d.Net().All(model.KindPlace)[2500])
	d.Set(d.Selection(), "at", "0, 0")
	b.Run("move", func(b *testing.B) {
		for b.Loop() {
			d.Move(model.Point{X: 1})
		}
	})
	b.Run("rename", func(b *testing.B) {
		for b.Loop() {
			require.NoError(b, d.Rename(d.Selection()[0], "Other"))
			d.Undo()
		}
	})
	b.Run("delete", func(b *testing.B) {
		for b.Loop() {
			d.Delete(d.Selection()...)
			d.Undo()
		}
	})
}
