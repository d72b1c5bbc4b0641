package draw

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// computed are the partitions that a net need not declare, and what the menu calls them.
var computed = []struct{ name, label string }{{"", "None"}, {"auto", "Automatic"}, {"modules", "By modules"}, {"nodes", "A part for each cluster"}}

// partitions is the panel that splits the net into logical processes, and tints the drawing to match.
type partitions struct {
	screen  *Screen
	content fyne.CanvasObject
	choice  *widget.Select
	count   *widget.Select
	// note says why there is nothing to show, and cluster what holds the selected node.
	note, cluster             *widget.Label
	list                      *widget.List
	add, keep, rename, remove *widget.Button

	// name is the partition on show, names those that choice offers, and brush the part being painted.
	name, brush string
	names       []string
	// summary is nil until the partition has been worked out.
	summary             *simcore.Summary
	splitter, explainer *shell.Latest
}

func newPartitions(s *Screen) *partitions {
	p := &partitions{screen: s, note: look.Paragraph(""), cluster: look.Paragraph(""), splitter: s.shell.NewLatest(), explainer: s.shell.NewLatest()}
	p.cluster.SizeName = captionSize
	p.cluster.Hide()
	p.choice = widget.NewSelect(nil, func(string) { p.show(p.names[p.choice.SelectedIndex()]) })
	p.count = widget.NewSelect([]string{"2 parts", "3 parts", "4 parts", "6 parts", "8 parts", "16 parts"}, func(string) { p.split() })
	p.count.Selected = "2 parts"
	p.list = p.newList()
	p.add = widget.NewButtonWithIcon("New Part from Selection", theme.ContentAddIcon(), func() { p.assign("") })
	p.keep = widget.NewButton("Keep in the Net", p.keepComputed)
	p.rename = widget.NewButton("Rename…", p.renameShown)
	p.remove = widget.NewButton("Delete", func() { s.doc.Delete(p.declared()) })
	top := container.NewVBox(container.NewBorder(nil, nil, nil, p.count, p.choice), p.add,
		container.NewGridWithRows(1, p.keep, p.rename, p.remove), p.note)
	p.content = look.Edges(look.Inset(top), p.cluster, nil, nil, p.list)
	s.shell.OnSettings(p.split)
	return p
}

func (p *partitions) declared() *model.Decl {
	return p.screen.doc.Net().Find(model.KindPartition, p.name)
}

func (p *partitions) isComputed() bool {
	return p.declared() == nil && slices.ContainsFunc(computed, func(c struct{ name, label string }) bool { return c.name == p.name })
}

// show puts a partition on the drawing, and this panel in front.
func (p *partitions) show(name string) {
	if name != p.name {
		p.name, p.summary = name, nil
		if p.screen.tool == paintTool {
			p.screen.use(selectTool)
		}
		p.paint()
		p.split()
	}
	p.screen.showSide(partitionPage)
	p.updateControls()
}

func (p *partitions) update(c editor.Change) {
	if c.Opened || c.Net && p.declared() == nil && !p.isComputed() {
		p.name, p.summary = "", nil
		p.paint()
	}
	if c.Meaning {
		p.split()
	}
	if p.screen.side.SelectedIndex() == partitionPage {
		p.updateControls()
		p.explain()
	}
}

func (p *partitions) updateControls() {
	var labels []string
	p.names = nil
	for _, c := range computed {
		p.names, labels = append(p.names, c.name), append(labels, c.label)
	}
	for _, d := range p.screen.doc.Net().All(model.KindPartition) {
		p.names, labels = append(p.names, d.Name), append(labels, "Partition "+d.Name)
	}
	if selected := labels[max(slices.Index(p.names, p.name), 0)]; selected != p.choice.Selected || !slices.Equal(labels, p.choice.Options) {
		p.choice.Options, p.choice.Selected = labels, selected
		p.choice.Refresh()
	}
	declared := p.declared() != nil
	look.SetVisible(p.count, p.name == "auto")
	look.SetEnabled(p.add, p.canAssign())
	look.SetVisible(p.keep, !declared && p.layout() != nil)
	look.SetVisible(p.rename, declared)
	look.SetVisible(p.remove, declared)
	p.content.Refresh()
}

func (p *partitions) canAssign() bool { return p.screen.doc.Scope() == "" && p.screen.nodesSelected() }

func (p *partitions) layout() *simcore.Partitioning {
	if p.summary == nil {
		return nil
	}
	return p.summary.Partition
}

func (p *partitions) setNote(text string) {
	p.note.SetText(text)
	look.SetVisible(p.note, text != "")
}

// split works the partition out anew, which takes a short pilot run.
func (p *partitions) split() {
	p.splitter.Cancel()
	if p.name == "" {
		p.setNote("A partition splits the net into logical processes, which run side by side. Choose one above, or select some nodes and make a part of them.")
		return
	}
	net, options := p.screen.doc.Net(), p.screen.shell.Options()
	options.Partition = p.name
	_, _ = fmt.Sscan(p.count.Selected, &options.Workers)
	if p.summary == nil {
		p.setNote("Working it out…")
	}
	p.splitter.Do(100*time.Millisecond, func(ctx context.Context) func() {
		summary, err := simcore.Check(ctx, net, options)
		if err == nil {
			err = summary.Problems.Err()
		}
		return func() {
			p.summary = summary
			p.setNote("")
			if err != nil {
				p.summary = nil
				p.setNote("This partition cannot be shown: " + look.OneLine(firstMessage(err), 300))
			}
			p.paint()
			p.updateControls()
		}
	})
}

func firstMessage(err error) string {
	if problems, ok := errors.AsType[model.Problems](err); ok && len(problems) > 0 {
		return problems[0].Message
	}
	return err.Error()
}

// paint tints the drawing.
func (p *partitions) paint() {
	var regions *scene.Regions
	if layout := p.layout(); layout != nil && p.screen.doc.Scope() == "" {
		regions = &scene.Regions{
			Places: p.summary.PlaceNames, Transitions: p.summary.TransitionNames,
			PlaceProcess: layout.PlacePart, TransitionProcess: layout.TransitionPart,
		}
		for _, part := range layout.Parts {
			regions.Names = append(regions.Names, part.Name)
		}
	}
	p.screen.view.Scene().SetRegions(regions)
	p.list.Refresh()
}

// explain says which rule holds the selected node in its cluster.
func (p *partitions) explain() {
	p.explainer.Cancel()
	s, node := p.screen, p.screen.only()
	say := func(text string) {
		p.cluster.SetText(text)
		look.SetVisible(p.cluster, text != "")
		p.content.Refresh()
	}
	if s.side.SelectedIndex() != partitionPage || node == nil || !editor.IsNode(node) || s.doc.Scope() != "" {
		if p.cluster.Visible() {
			say("")
		}
		return
	}
	net, options := s.doc.Net(), s.shell.Options()
	p.explainer.Do(0, func(context.Context) func() {
		text := editor.Holds(net, options, node.Name)
		return func() { say(look.OneLine(text, 420)) }
	})
}

func (p *partitions) assignCommands() []shell.Command {
	var commands []shell.Command
	if layout := p.layout(); layout != nil {
		for _, part := range layout.Parts[:min(len(layout.Parts), 16)] {
			commands = append(commands, shell.Command{Submenu: "Put in Part", Label: part.Name, Enabled: p.canAssign, Do: func() { p.assign(part.Name) }})
		}
	}
	return append(commands, shell.Command{Submenu: "Put in Part", Label: "New Part", Enabled: p.canAssign, Do: func() { p.assign("") }})
}

// assign puts the selected nodes in a part, or for "" in a new one. A partition that was only
// computed is first written into the net.
func (p *partitions) assign(part string) {
	if !p.canAssign() {
		return
	}
	s := p.screen
	move := editor.Assignment{Partition: p.name, Part: part}
	move.Nodes, move.Companions, move.Others = editor.Clustered(s.shell.Checked().Summary, s.doc.Selection())
	if p.declared() == nil {
		move.Partition = s.doc.FreeName("partition1")
	}
	if layout := p.layout(); layout != nil {
		move.Start = layout.Parts
	}
	part = s.doc.Assign(move)
	p.name = move.Partition
	p.split()
	p.show(p.name)
	status := look.Count(len(move.Nodes), "node") + " put in " + part + "."
	if len(move.Companions) > 0 {
		status += " " + look.OneLine(strings.Join(move.Companions, ", "), 80) + " had to follow, being of the same cluster."
	}
	s.shell.SetStatus(status)
}

func (p *partitions) keepComputed() {
	parts := p.layout().Parts
	p.name = p.screen.doc.FreeName("partition1")
	p.screen.doc.KeepPartition(p.name, parts)
}

func (p *partitions) renameShown() {
	p.screen.shell.Prompt("Rename the partition", "Compare and the command line choose it by this name.", p.name, "Rename", func(name string) error {
		if slices.ContainsFunc(computed, func(c struct{ name, label string }) bool { return c.name == name }) {
			return fmt.Errorf("a partition cannot be named %s", strconv.Quote(name))
		}
		if p.declared() == nil {
			return nil
		}
		p.screen.doc.SetScope("")
		err := p.screen.doc.Rename(p.declared(), name)
		if err == nil {
			p.show(name)
		}
		return err
	})
}
