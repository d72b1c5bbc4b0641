package editor

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/model"
	"tokenwarp/netio"
)

// monkey makes random edits, many of them senseless, as a person who is trying things out might.
type monkey struct {
	*rand.Rand
	doc *Document
}

func pick[T any](m monkey, from ...T) (picked T) {
	if len(from) > 0 {
		picked = from[m.IntN(len(from))]
	}
	return picked
}

func (m monkey) some(wanted func(*model.Decl) bool) *model.Decl {
	return pick(m, slices.DeleteFunc(slices.Clone(m.doc.Decls()), func(d *model.Decl) bool { return !wanted(d) })...)
}

func (m monkey) point() model.Point {
	return model.Point{X: float64(m.IntN(800) - 100), Y: float64(m.IntN(600)) / 4}
}

func (m monkey) name() string {
	return pick(m, "A", "b", "Queue", "two words", "é", `q"uote`, "if", "x.y", "7up", "at", "日本") + pick(m, "", "", strconv.Itoa(m.IntN(50)))
}

func (m monkey) value() string {
	return pick(m, "", "1", "0,5", "exp(", "a; b", "} {", `"open`, "x // y", "2'a ++\nb", "`", "none", "n +", "\\", "place P")
}

func (m monkey) edit(t *testing.T) {
	d, node, other, arc := m.doc, m.some(IsNode), m.some(IsNode), m.some(IsArc)
	kind := pick(m, Normal, Read, Reset, Inhibitor, Branch)
	edits := []func(){
		func() { d.AddNode(pick(m, model.KindPlace, model.KindTransition, model.KindNote), m.point()) },
		func() {
			d.Declare(pick(m, model.KindParam, model.KindSort, model.KindVar, model.KindOp, model.KindEq))
			d.Set(d.Selection(), TextKey, m.value())
		},
		func() { d.SetNet(pick(m, "", "until"), m.value()) },
		func() {
			d.SetScope(pick(m, "", "", pick(m, append(d.Net().All(model.KindModule), &model.Decl{})...).Name))
		},
		func() {
			d.Select(slices.DeleteFunc(slices.Clone(d.Decls()), func(*model.Decl) bool { return m.IntN(3) > 0 })...)
		},
		func() { d.Move(m.point()) },
		func() { d.Nudge(model.Point{X: 1}) },
		func() { d.Align(pick(m, Alignments...)) },
		d.SnapSelection,
		d.Straighten,
		func() { _ = d.MakeModule(m.name()) },
		func() { _ = d.AddTokens(d.Selection(), m.IntN(5)-2) },
		func() { d.Replace("Edit source", "", parse(t, textOf(d)+"\n// more\n")) },
		func() { d.Delete(m.some(func(*model.Decl) bool { return true }), node) },
		func() { d.Undo() },
		func() { d.Redo() },
	}
	if node != nil {
		edits = append(edits,
			func() { _ = d.Connect(node, other, kind, m.point()) },
			func() { _ = d.ConnectNew(node, m.point(), kind, UsualDelay) },
			func() { _ = d.Rename(node, m.name()) },
			func() { d.Set([]*model.Decl{node}, "delay", m.value()) },
			func() { d.SetPoints("Move label", node, "label", m.point()) },
			func() {
				d.Select(node, other, m.some(IsNode))
				clip, err := ReadClip(d.Copy())
				require.NoError(t, err)
				d.Paste(clip, pick(m, nil, new(m.point())))
			},
			func() {
				if d.Scope() == "" {
					d.Assign(Assignment{Partition: "two", Part: pick(m, "", "a", "two words"), Nodes: []string{node.Name}})
				}
			})
	}
	if arc != nil {
		edits = append(edits,
			func() { _ = d.SetArcKind(arc, kind) },
			func() { _ = d.Reverse(arc) },
			func() { _ = d.AddMultiplicity(arc, 1) },
			func() { d.Set([]*model.Decl{arc}, d.TokensKey(arc), m.value()) },
			func() { d.SetPoints("Bend arc", arc, "via", m.point(), m.point()) })
	}
	pick(m, edits...)()
}

// bare returns declarations without what only records how they were read.
func bare(decls []*model.Decl) []model.Decl {
	var all []model.Decl
	for _, d := range decls {
		c := model.Decl{Kind: d.Kind, Name: d.Name, From: d.From, To: d.To, Index: d.Index, Text: d.Text}
		for _, a := range d.Attrs {
			c.Attrs = append(c.Attrs, model.Attr{Key: a.Key, Value: a.Value})
		}
		all = append(append(all, c), bare(d.Body)...)
	}
	return all
}

func requireNoDanglingReference(t *testing.T, net *model.Net, decls []*model.Decl) {
	nodes := NodesOf(decls)
	for _, d := range decls {
		redirected(net, d, func(path string) string {
			if resolve(net, nodes, path) == nil {
				t.Fatalf("%s refers to %s, which is gone:\n%s", Describe(d), path, netio.Format(net))
			}
			return path
		})
		requireNoDanglingReference(t, net, d.Body)
	}
}

func TestAnyEditsUndoRedoAndSave(t *testing.T) {
	for seed := range uint64(150) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			first := workshop
			if seed%5 == 0 {
				first = "ecat 1\n"
			}
			d := open(t, first)
			m := monkey{rand.New(rand.NewPCG(seed, 0)), d}
			seen := map[*model.Net]string{}
			for range 60 {
				m.edit(t)
				text := textOf(d)
				seen[d.Net()] = text
				reopened := parse(t, text)
				require.Equal(t, bare(d.Net().Decls), bare(reopened.Decls), text)
				require.Equal(t, text, string(netio.Format(reopened)))
				require.Equal(t, among(d.Selection(), d.Decls()), d.Selection())
				requireNoDanglingReference(t, d.Net(), d.Net().Decls)
			}
			for d.Redo() {
			}
			texts := []string{textOf(d)}
			for d.Undo() {
				texts = append(texts, textOf(d))
			}
			require.Equal(t, first, textOf(d))
			require.False(t, d.Modified())
			for _, text := range slices.Backward(texts[:len(texts)-1]) {
				require.True(t, d.Redo())
				require.Equal(t, text, textOf(d))
			}
			require.False(t, d.Redo())
			for net, text := range seen {
				require.Equal(t, text, string(netio.Format(net)), "a net changed after it was handed out")
			}
		})
	}
}
