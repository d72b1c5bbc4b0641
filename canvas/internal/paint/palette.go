package paint

import "image/color"

// Palette holds the colours of a drawing. The signal colours are Okabe and Ito's, which
// colour-blind people can tell apart.
type Palette struct {
	Paper, Grid, Ink, Arc, Detail, Term color.NRGBA
	Place, Transition, Instance         color.NRGBA
	Note, NoteEdge                      color.NRGBA
	// Token is the colour of a moving token, and Pill what the terms of tokens are written on.
	Token, Pill                        color.NRGBA
	Selection, Error, Warning, Enabled color.NRGBA
	Flow, Highlight                    color.NRGBA
	// Wash is how much of a signal colour is mixed into the paper for a tint or a halo.
	Wash float64
}

func rgb(v uint32) color.NRGBA { return color.NRGBA{uint8(v >> 16), uint8(v >> 8), uint8(v), 255} }

var light = Palette{
	Paper: rgb(0xffffff), Grid: rgb(0xd3d7de), Ink: rgb(0x1f2328), Arc: rgb(0x454c56), Detail: rgb(0x5d6570), Term: rgb(0x17578f),
	Place: rgb(0xf3f8fd), Transition: rgb(0xeceef2), Instance: rgb(0xf1effa),
	Note: rgb(0xfffbe3), NoteEdge: rgb(0xd9cd8f), Token: rgb(0xe69f00), Pill: rgb(0xfff0c7),
	Selection: rgb(0x0b6bb5), Error: rgb(0xc84500), Warning: rgb(0xb07c00), Enabled: rgb(0x009e73),
	Flow: rgb(0xe08600), Highlight: rgb(0xb5508a), Wash: 0.2,
}

var dark = Palette{
	Paper: rgb(0x1b1d21), Grid: rgb(0x393d45), Ink: rgb(0xe6e8eb), Arc: rgb(0xb1b8c2), Detail: rgb(0xa2a9b3), Term: rgb(0x8fc9f0),
	Place: rgb(0x232a33), Transition: rgb(0x343841), Instance: rgb(0x2c2a3b),
	Note: rgb(0x33301f), NoteEdge: rgb(0x6b6338), Token: rgb(0xf0b232), Pill: rgb(0x4a3c18),
	Selection: rgb(0x56b4e9), Error: rgb(0xff8a50), Warning: rgb(0xf0c040), Enabled: rgb(0x3cc9a0),
	Flow: rgb(0xf0a830), Highlight: rgb(0xe08fbd), Wash: 0.24,
}

// Colours returns the light or the dark palette.
func Colours(isDark bool) *Palette {
	if isDark {
		return &dark
	}
	return &light
}

var processes = [...]uint32{0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0xc9bd1c, 0x7a6fd0, 0x8c8c8c}

// Process returns the colour of a logical process.
func Process(i int) color.NRGBA { return rgb(processes[i%len(processes)]) }

// Tint returns a signal colour washed into the paper.
func (p *Palette) Tint(c color.NRGBA) color.NRGBA { return Mix(p.Paper, c, p.Wash) }
