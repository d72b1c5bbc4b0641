package canvas

import (
	"fyne.io/fyne/v2"

	"tokenwarp/canvas/internal/geom"
	"tokenwarp/model"
)

type tip struct {
	at   geom.Vec
	text string
}

type minimap struct{}

func (minimap) has(geom.Vec) bool            { return false }
func (minimap) toNet(p geom.Vec) model.Point { return model.Point(p) }

type renderer struct{ minimap minimap }

func newRenderer(*View) *renderer              { return &renderer{} }
func (*renderer) sceneChanged()                {}
func (*renderer) viewChanged()                 {}
func (*renderer) placeMinimap()                {}
func (*renderer) Destroy()                     {}
func (*renderer) Layout(fyne.Size)             {}
func (*renderer) MinSize() fyne.Size           { return fyne.NewSize(160, 120) }
func (*renderer) Objects() []fyne.CanvasObject { return nil }
func (*renderer) Refresh()                     {}
