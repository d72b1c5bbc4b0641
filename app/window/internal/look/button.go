package look

import (
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/driver/desktop"
	"fyne.io/fyne/v2/widget"
)

// Button is a flat button with a tip.
type Button struct {
	widget.Button
	Tip  string
	tell func(tip string)
}

// NewButton returns a button that gives tell its tip when the pointer enters, and "" when it leaves.
func NewButton(icon fyne.Resource, tip string, action func(), tell func(string)) *Button {
	b := &Button{Tip: tip, tell: tell}
	b.Icon, b.OnTapped, b.Importance = icon, action, widget.LowImportance
	b.ExtendBaseWidget(b)
	return b
}

// MouseIn implements desktop.Hoverable.
func (b *Button) MouseIn(event *desktop.MouseEvent) {
	b.Button.MouseIn(event)
	b.tell(b.Tip)
}

// MouseOut implements desktop.Hoverable.
func (b *Button) MouseOut() {
	b.Button.MouseOut()
	b.tell("")
}
