// Package window opens the workbench. Built without cgo, it holds no window and links no toolkit.
package window

// Options say what the workbench opens on. With neither File nor Example, it shows the gallery.
type Options struct {
	// File is a net in any format that the product reads.
	File string
	// Example names a bundled net.
	Example string
	// Screen is draw (the default), play, compare or analyse.
	Screen string
	// Version is shown in About.
	Version string
}
