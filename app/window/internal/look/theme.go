// Package look holds the workbench's theme, its icons, and the small widgets that its screens share.
package look

import (
	"image/color"

	"codeberg.org/go-fonts/liberation/liberationmonoregular"
	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/theme"

	"tokenwarp/assets/icon"
)

// Appearance is the user's choice of colours.
type Appearance string

// The appearances.
const (
	System Appearance = ""
	Light  Appearance = "light"
	Night  Appearance = "dark"
)

// Theme is Fyne's theme made denser, in colours that colour-blind users can tell apart.
type Theme struct {
	Appearance Appearance
}

// ColorNamePanel is the background of bars and side panels.
const ColorNamePanel fyne.ThemeColorName = "panel"

// colours holds the light and the dark value of each colour that differs from Fyne's.
var colours = map[fyne.ThemeColorName][2]uint32{
	theme.ColorNameBackground:          {0xffffffff, 0x1b1d21ff},
	ColorNamePanel:                     {0xf3f4f6ff, 0x24272cff},
	theme.ColorNameForeground:          {0x1f2328ff, 0xe6e8ebff},
	theme.ColorNameButton:              {0xe6e8ecff, 0x343841ff},
	theme.ColorNameDisabledButton:      {0xeff0f2ff, 0x2a2d33ff},
	theme.ColorNameDisabled:            {0x9298a1ff, 0x757b85ff},
	theme.ColorNamePlaceHolder:         {0x6c737dff, 0x979ea8ff},
	theme.ColorNameInputBackground:     {0xffffffff, 0x17191cff},
	theme.ColorNameInputBorder:         {0xc4c9d0ff, 0x474c55ff},
	theme.ColorNameSeparator:           {0xd9dce1ff, 0x383c44ff},
	theme.ColorNameMenuBackground:      {0xffffffff, 0x2c3036ff},
	theme.ColorNameOverlayBackground:   {0xf3f4f6ff, 0x24272cff},
	theme.ColorNameHeaderBackground:    {0xf3f4f6ff, 0x24272cff},
	theme.ColorNamePrimary:             {0x0b6bb5ff, 0x56b4e9ff},
	theme.ColorNameHyperlink:           {0x0b6bb5ff, 0x56b4e9ff},
	theme.ColorNameForegroundOnPrimary: {0xffffffff, 0x10151aff},
	theme.ColorNameFocus:               {0x0b6bb52a, 0x56b4e92a},
	theme.ColorNameSelection:           {0x0b6bb538, 0x56b4e944},
	theme.ColorNameError:               {0xbf3f00ff, 0xff8a50ff},
	theme.ColorNameWarning:             {0x8f6400ff, 0xf0c040ff},
	theme.ColorNameSuccess:             {0x007a5aff, 0x3cc9a0ff},
}

var sizes = map[fyne.ThemeSizeName]float32{
	theme.SizeNameText:           13,
	theme.SizeNameCaptionText:    11,
	theme.SizeNameSubHeadingText: 16,
	theme.SizeNameHeadingText:    24,
	theme.SizeNamePadding:        3,
	theme.SizeNameInnerPadding:   6,
	theme.SizeNameInlineIcon:     18,
	theme.SizeNameLineSpacing:    3,
	theme.SizeNameInputRadius:    4,
	theme.SizeNameScrollBar:      10,
}

// Color implements fyne.Theme.
func (t Theme) Color(name fyne.ThemeColorName, variant fyne.ThemeVariant) color.Color {
	if t.Appearance == Night || t.Appearance == System && variant == theme.VariantDark {
		variant = theme.VariantDark
	} else {
		variant = theme.VariantLight
	}
	pair, ok := colours[name]
	if !ok {
		return theme.DefaultTheme().Color(name, variant)
	}
	c := pair[0]
	if variant == theme.VariantDark {
		c = pair[1]
	}
	ink := color.NRGBA{R: uint8(c >> 24), G: uint8(c >> 16), B: uint8(c >> 8), A: uint8(c)}
	if name == theme.ColorNameForeground {
		// Menus draw shortcuts with the low byte of 95% of this alpha, which for 0xffff is unreadably faint.
		r, g, b, _ := ink.RGBA()
		return color.RGBA64{R: uint16(r), G: uint16(g), B: uint16(b), A: 0xff70}
	}
	return ink
}

// Size implements fyne.Theme.
func (Theme) Size(name fyne.ThemeSizeName) float32 {
	if size, ok := sizes[name]; ok {
		return size
	}
	return theme.DefaultTheme().Size(name)
}

// Font implements fyne.Theme.
func (Theme) Font(style fyne.TextStyle) fyne.Resource {
	if style.Monospace {
		return &monospace
	}
	return theme.DefaultTheme().Font(style)
}

// monospace stands in for Fyne's own, whose underscore is cut off at this size.
var monospace = fyne.StaticResource{StaticName: "LiberationMono-Regular.ttf", StaticContent: liberationmonoregular.TTF}

// Icon implements fyne.Theme.
func (Theme) Icon(name fyne.ThemeIconName) fyne.Resource { return theme.DefaultTheme().Icon(name) }

// Dark reports whether the window is dark at present.
func Dark() bool {
	return color.GrayModel.Convert(theme.Color(theme.ColorNameBackground)).(color.Gray).Y < 128
}

// AppIcon returns the program's icon.
func AppIcon() fyne.Resource { return fyne.NewStaticResource("tokenwarp.png", icon.PNG) }
