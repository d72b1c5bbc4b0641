//go:build cgo

// Framerate opens a real window, drags a node of a 20-node net and then of a 10,000-node net, and
// prints the frames a second of each. It fails if the large net gets less than half as many.
//
//	LIBGL_ALWAYS_SOFTWARE=1 go run ./canvas/internal/framerate
package main

import (
	"context"
	"fmt"
	"image"
	"log"
	"math"
	"time"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/app"
	fynecanvas "fyne.io/fyne/v2/canvas"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/driver/desktop"

	"tokenwarp/canvas"
	"tokenwarp/canvas/scene"
	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const period = 3 * time.Second

type bench struct {
	view *canvas.View
	// counter is one pixel, painted once in every frame that follows a step.
	counter *fynecanvas.Raster
	frames  int
}

func main() {
	a := app.New()
	w := a.NewWindow("Frame rate")
	b := &bench{view: canvas.NewView()}
	b.counter = fynecanvas.NewRaster(func(int, int) image.Image {
		b.frames++
		return image.NewRGBA(image.Rect(0, 0, 1, 1))
	})
	b.counter.Resize(fyne.NewSquareSize(1))
	w.SetContent(container.NewStack(b.view, container.NewWithoutLayout(b.counter)))
	w.Resize(fyne.NewSize(1400, 900))
	go func() {
		small, large := b.drag(benchnets.Ring(10)), b.drag(benchnets.Torus(71))
		fmt.Printf("20 nodes: %.0f frames/s\n10,082 nodes: %.0f frames/s\n", small, large)
		if large < small/2 {
			log.Fatal("the large net is too slow")
		}
		fyne.Do(a.Quit)
	}()
	w.ShowAndRun()
}

// drag moves a node round a circle with the whole net in view, and returns the frame rate.
func (b *bench) drag(text string) float64 {
	net, _, err := netio.Parse("bench.ecat", []byte(text))
	if err == nil {
		err = scene.Arrange(context.Background(), net, false)
	}
	if err != nil {
		log.Fatal(err)
	}
	s, node := scene.New(net), net.All(model.KindPlace)[0]
	home, _ := node.At()
	b.view.OnDrag = func(p canvas.Pointer) {
		s.Preview(map[*model.Decl]*model.Decl{node: node.Clone().SetPoints("at", p.At)})
	}
	fyne.DoAndWait(func() {
		b.view.SetScene(s)
		b.view.Fit()
	})
	time.Sleep(time.Second)
	fyne.DoAndWait(func() {
		start := b.view.FromNet(home)
		b.view.MouseDown(&desktop.MouseEvent{PointEvent: fyne.PointEvent{Position: start}, Button: desktop.MouseButtonPrimary})
		b.frames = 0
		fyne.NewAnimation(period, func(done float32) {
			sin, cos := math.Sincos(20 * float64(done))
			b.view.Dragged(&fyne.DragEvent{PointEvent: fyne.PointEvent{Position: start.AddXY(float32(25*sin), float32(25*cos))}})
			b.counter.Refresh()
		}).Start()
	})
	time.Sleep(period + period/10)
	var frames int
	fyne.DoAndWait(func() {
		b.view.DragEnd()
		frames = b.frames
	})
	return float64(frames) / period.Seconds()
}
