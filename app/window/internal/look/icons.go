package look

import (
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"
)

// Glyph is an icon, as a path to fill on a square of 24.
type Glyph string

// The icons of the drawing tools.
const (
	Pointer   Glyph = "M6 2v17l4.4-4.1 3 7.1 2.7-1.2-3-6.9H19z"
	Hand      Glyph = "M12 1l4 4h-3v6h6V8l4 4-4 4v-3h-6v6h3l-4 4-4-4h3v-6H5v3l-4-4 4-4v3h6V5H8z"
	Place     Glyph = "M12 2a10 10 0 0 1 0 20a10 10 0 0 1 0-20zM12 4a8 8 0 0 0 0 16a8 8 0 0 0 0-16zM12 9a3 3 0 0 1 0 6a3 3 0 0 1 0-6z"
	Port      Glyph = "M12 2a10 10 0 0 1 0 20a10 10 0 0 1 0-20zM12 3.6a8.4 8.4 0 0 0 0 16.8a8.4 8.4 0 0 0 0-16.8zM12 5.5a6.5 6.5 0 0 1 0 13a6.5 6.5 0 0 1 0-13zM12 7a5 5 0 0 0 0 10a5 5 0 0 0 0-10z"
	Immediate Glyph = "M9.5 2h5v20h-5z"
	Timed     Glyph = "M6 2h12v20H6zM8 4v16h8V4z"
	Arc       Glyph = "M1 11h14V7l8 5-8 5v-4H1z"
	Inhibitor Glyph = "M1 11h13v2H1zM18 7a5 5 0 0 1 0 10a5 5 0 0 1 0-10zM18 9a3 3 0 0 0 0 6a3 3 0 0 0 0-6z"
	ReadArc   Glyph = "M1 12l7-5v4h8V7l7 5-7 5v-4H8v4z"
	BranchArc Glyph = "M1 11h7l8-6-2-2.5L23 2l-3.5 7.5-2.2-2.8L10.5 12l6.8 5.3 2.2-2.8L23 22l-9-.5 2-2.5-8-6H1z"
	Note      Glyph = "M3 3h18v12l-6 6H3zM5 5v14h9v-5h5V5zM7 7h10v2H7zM7 11h5v2H7z"
	Brush     Glyph = "M20 2l2 2-9 11-4-4zM7.5 12.5l4 4C11 21 6 22 2 21c3-2 1-7 5.5-8.5z"
	Blank     Glyph = "M0 0z"
)

// Icon returns the glyph in the theme's colour for text.
func (g Glyph) Icon() fyne.Resource {
	// Fyne caches pictures by name, so the path serves as one.
	return theme.NewThemedResource(fyne.NewStaticResource(strings.ReplaceAll(string(g), ".", "_")+".svg",
		[]byte(`<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24" viewBox="0 0 24 24"><path d="`+g+`"/></svg>`)))
}
