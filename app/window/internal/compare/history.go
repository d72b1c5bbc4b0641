package compare

import (
	"slices"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
)

// mostRecords is how many presses of Run are remembered.
const mostRecords = 30

// history lists the records, newest first. One is shown, and any others may be laid over it.
type history struct {
	content fyne.CanvasObject
	list    *widget.List
	records []*record
	// shown and overlaid hold the numbers of records; shown is 0 for none.
	shown     int
	overlaid  map[int]bool
	onChanged func()
}

func newHistory(onChanged func()) *history {
	h := &history{overlaid: map[int]bool{}, onChanged: onChanged}
	h.list = widget.NewList(func() int { return len(h.records) }, func() fyne.CanvasObject {
		return container.NewBorder(nil, nil, nil, widget.NewCheck("overlay", nil), look.NewRow())
	}, h.fill)
	h.list.HideSeparators = true
	h.content = container.NewBorder(widget.NewSeparator(), nil, nil, nil, look.Sized(0, 92, h.list))
	h.content.Hide()
	return h
}

func (h *history) fill(i int, item fyne.CanvasObject) {
	r, parts := h.records[i], item.(*fyne.Container).Objects
	row, check := parts[0].(*look.Row), parts[1].(*widget.Check)
	icon := theme.HistoryIcon()
	if r.number == h.shown {
		icon = theme.NewPrimaryThemedResource(theme.VisibilityIcon())
	}
	row.Set(icon, r.summary(), "")
	row.OnTapped = func(bool) { h.show(r.number) }
	check.OnChanged = nil
	check.SetChecked(h.overlaid[r.number])
	check.OnChanged = func(on bool) {
		h.overlaid[r.number] = on
		h.onChanged()
	}
	layers := h.layers()
	look.SetVisible(check, layers != nil && r.suits(layers[0]))
	item.Refresh()
}

// put adds a record, or replaces the earlier state of one.
func (h *history) put(r *record) {
	if i := slices.IndexFunc(h.records, func(o *record) bool { return o.number == r.number }); i >= 0 {
		h.records[i] = r
		return
	}
	h.records = slices.Insert(h.records[:min(len(h.records), mostRecords-1)], 0, r)
	h.content.Show()
	h.list.ScrollToTop()
}

func (h *history) show(number int) {
	h.shown = number
	h.list.Refresh()
	h.onChanged()
}

// layers returns the record on show and then those laid over it, or nil if none is on show.
func (h *history) layers() []*record {
	i := slices.IndexFunc(h.records, func(r *record) bool { return r.number == h.shown })
	if i < 0 {
		return nil
	}
	layers := []*record{h.records[i]}
	for _, r := range h.records {
		if h.overlaid[r.number] && r.suits(layers[0]) {
			layers = append(layers, r)
		}
	}
	return layers
}
