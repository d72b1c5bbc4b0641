package compare

import (
	"fmt"
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/plots"
	"tokenwarp/simcore"
)

// verdict is the strip above the figures, which says in words how a record went or is going.
type verdict struct {
	content  *fyne.Container
	icon     *widget.Icon
	badge    *widget.Label
	badgeBox *fyne.Container
	sentence *widget.Label
	progress *widget.ProgressBar
	meter    *fyne.Container
	// focus chooses the run that the figures are about.
	focus    *picker
	focusBox *fyne.Container
	export   *widget.Button

	noticeBox  *fyne.Container
	noticeIcon *widget.Icon
	notice     *widget.Label
	more       *widget.Button
	notices    []notice
}

const leadingRun = "best run"

func newVerdict(s *shell.Shell, export func()) *verdict {
	v := &verdict{
		icon: widget.NewIcon(nil), badge: look.Heading(""), sentence: look.Paragraph(""), progress: widget.NewProgressBar(),
		focus: newPicker(s, "The run to look at", true), notice: look.Line(""), noticeIcon: widget.NewIcon(nil),
		export: widget.NewButtonWithIcon("", theme.DocumentSaveIcon(), export),
	}
	v.badgeBox, v.meter = container.NewHBox(container.NewPadded(v.icon), v.badge), look.Sized(120, 0, container.NewPadded(v.progress))
	v.progress.TextFormatter = func() string { return "" }
	v.more = widget.NewButton("", func() {
		var text []string
		for _, n := range v.notices[:min(len(v.notices), 100)] {
			text = append(text, n.text)
		}
		all := look.Paragraph(strings.Join(text, "\n\n"))
		all.Selectable = true
		s.ShowDialog("About this run", 680, look.Sized(0, 280, container.NewVScroll(all)), shell.Choice{Label: "Close"})
	})
	v.more.Importance = widget.LowImportance
	v.noticeBox = container.NewBorder(nil, nil, container.NewPadded(v.noticeIcon), v.more, v.notice)
	v.focusBox = look.Sized(150, 0, v.focus)
	controls := container.NewHBox(v.meter, v.focusBox, v.export)
	// Two lines are kept for the sentence, so that the figures do not jump as it changes.
	words := look.Sized(0, widget.NewLabel("\n").MinSize().Height, container.NewVBox(v.sentence))
	v.content = container.NewVBox(container.NewBorder(nil, nil, container.NewVBox(v.badgeBox), container.NewVBox(container.NewPadded(controls)), words), v.noticeBox)
	v.content.Hide()
	return v
}

func setText(label *widget.Label, text string, importance widget.Importance) {
	if label.Text != text || label.Importance != importance {
		label.Importance = importance
		label.SetText(text)
	}
}

// show brings the whole strip up to date. Stale says that the net has changed since the run.
func (v *verdict) show(of *subject, stale bool) {
	if look.SetVisible(v.content, of != nil); of == nil {
		return
	}
	v.showProgress(of.record)
	v.showBadge(of.comparison)
	if of.ended {
		setText(v.sentence, conclusion(of, v.focus.first() != leadingRun), widget.MediumImportance)
	}
	labels := []string{leadingRun}
	for _, r := range of.runs {
		labels = append(labels, r.label)
	}
	v.focus.offer(labels)
	look.SetVisible(v.focusBox, of.kind == comparing)
	label := "Export report"
	if of.kind == single {
		label = "Export results"
	}
	if label != v.export.Text {
		v.export.SetText(label)
	}
	look.SetVisible(v.export, of.ended)
	look.SetEnabled(v.export, of.comparison != nil || of.result != nil || of.series != nil)

	v.notices = of.notices()
	for _, note := range of.focus.execution.Notes {
		v.notices = append(v.notices, notice{text: note})
	}
	if stale {
		v.notices = append(v.notices, notice{text: "The net has changed since this run."})
	}
	if look.SetVisible(v.noticeBox, len(v.notices) > 0); len(v.notices) > 0 {
		first, icon := v.notices[0], theme.InfoIcon()
		if first.failure() {
			icon = theme.ErrorIcon()
		} else if first.weight == widget.WarningImportance {
			icon = theme.WarningIcon()
		}
		v.noticeIcon.SetResource(icon)
		setText(v.notice, look.OneLine(look.WithoutFlags(first.text), 300), first.weight)
		if v.more.Text = "Read"; len(v.notices) > 1 {
			v.more.Text = fmt.Sprint("Read all ", len(v.notices))
		}
		v.more.Refresh()
	}
}

// showProgress is the part of show that is cheap enough for every frame.
func (v *verdict) showProgress(r *record) {
	if look.SetVisible(v.meter, !r.ended); r.ended {
		return
	}
	text, share := "Preparing…", 0.0
	switch {
	case r.kind == single:
		text = "Running " + runLabel(r.options.Protocol, r.options.Workers)
	case r.kind == sweeping && r.total > 0:
		text = fmt.Sprintf("%d of %d runs have ended", r.done, r.total)
	case r.running.Protocol != "":
		text = fmt.Sprintf("Run %d of %d: %s", r.done+1, r.total, plots.Label(r.comparison, r.running))
	case r.total > 0:
		text = "Finishing…"
	}
	trace := r.traces[r.running]
	if s, seen := trace.Last(); seen && s.WallSeconds > 0 && s.Until > 0 {
		text += fmt.Sprintf("\ntime %s of %s, %s firings a second", brief(s.Time), brief(s.Until), brief(float64(s.Firings)/s.WallSeconds))
		share = min(s.Time/s.Until, 1)
	}
	setText(v.sentence, text, widget.MediumImportance)
	if share = (float64(r.done) + share) / float64(max(r.total, 1)); share != v.progress.Value {
		v.progress.SetValue(share)
	}
}

func (v *verdict) showBadge(c *simcore.Comparison) {
	checked := c != nil && slices.ContainsFunc(c.Cases, func(k simcore.Case) bool { return k.Protocol != simcore.Sequential && len(k.Runs) > 0 })
	if look.SetVisible(v.badgeBox, checked); !checked {
		return
	}
	text, importance, icon := "Digests agree", widget.SuccessImportance, fyne.Resource(theme.NewSuccessThemedResource(theme.ConfirmIcon()))
	if !c.Agree {
		text, importance, icon = "Digests differ", widget.DangerImportance, theme.NewErrorThemedResource(theme.ErrorIcon())
	}
	if text != v.badge.Text {
		v.icon.SetResource(icon)
		setText(v.badge, text, importance)
	}
}

// conclusion sums up a record that has ended, or the run of it that the user chose.
func conclusion(of *subject, chosen bool) string {
	switch {
	case of.err != nil:
		return "The run failed."
	case of.result != nil:
		return strings.TrimSpace(resultSentence(of.result) + " " + of.limit)
	case of.series != nil && of.series.Interrupted:
		return fmt.Sprintf("Stopped after %d points.", len(of.series.Points))
	case of.series != nil:
		return fmt.Sprintf("Ran %d points, each until time %s.", len(of.series.Points), numberText(of.series.Recipe.Until))
	case of.comparison == nil:
		return "Stopped before the first run."
	case chosen && of.focus.limit != "":
		return of.focus.label + ": " + of.focus.limit
	case of.comparison.Interrupted:
		return fmt.Sprintf("Stopped after %d of %d runs. %s", of.done, of.total, of.comparison.Verdict)
	}
	return of.comparison.Verdict
}

func resultSentence(r *simcore.Result) string {
	ending := map[simcore.Stop]string{
		simcore.StoppedUntil: "Ran until", simcore.StoppedDead: "The net died; measured until",
		simcore.StoppedPrecision: "Reached the precision at", simcore.StoppedInterrupted: "Stopped at",
	}[r.Stopped]
	sentence := fmt.Sprintf("%s time %s: %d firings in %.3g s under %s", ending, numberText(r.Time), r.Firings, r.Run.WallSeconds, runLabel(r.Run.Protocol, r.Run.Workers))
	if r.Replications > 1 {
		sentence += fmt.Sprintf(", over %d replications", r.Replications)
	}
	return sentence + ". Digest " + r.Digest[:min(len(r.Digest), 16)] + "."
}
