package picture_test

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/canvas/picture"
	"tokenwarp/model"
	"tokenwarp/netio"
)

var names = []string{`</text><script>alert("&")`, `\input{x} $5 % a_b^c~#`, "Очередь", "缓冲区", "Größe (1)"}

func awkward() *model.Net {
	net := &model.Net{}
	net.Add(&model.Decl{Kind: model.KindNet, Name: "A <title> \x01"})
	net.Add(&model.Decl{Kind: model.KindTransition, Name: "line\nbreak"})
	for _, name := range names {
		net.Add(&model.Decl{Kind: model.KindPlace, Name: name}).Set("tokens", "2")
		net.Add(&model.Decl{Kind: model.KindArc, From: "line\nbreak", To: name}).Set("branch", "1")
	}
	return net
}

func draw(t *testing.T, net *model.Net, format string) []byte {
	var b bytes.Buffer
	require.NoError(t, picture.Write(&b, net, format))
	return b.Bytes()
}

func TestEveryFormatIsRepeatableAndLeavesTheNetAlone(t *testing.T) {
	net := awkward()
	before := netio.Format(net)
	for _, format := range picture.Formats() {
		require.True(t, bytes.Equal(draw(t, net, format), draw(t, net, format)), format)
		require.NotEmpty(t, draw(t, &model.Net{}, format), format)
		require.ErrorIs(t, picture.Write(fullDisk{}, net, format), errFull, format)
	}
	require.Equal(t, before, netio.Format(net))
	require.ErrorContains(t, picture.Write(&bytes.Buffer{}, net, "gif"), "svg, pdf, png, tex")
}

var errFull = errors.New("no space")

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errFull }

func TestTextStaysTextInSVG(t *testing.T) {
	var svg struct {
		Texts   []string   `xml:"text"`
		Circles []struct{} `xml:"circle"`
	}
	require.NoError(t, xml.Unmarshal(draw(t, awkward(), "svg"), &svg))
	require.Subset(t, svg.Texts, append([]string{"line break"}, names...))
	require.Len(t, svg.Circles, 3*len(names), "a place and its two dots")
}

func TestTextCanBeReadFromThePDF(t *testing.T) {
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("pdftotext is not installed")
	}
	reader := exec.Command("pdftotext", "-raw", "-enc", "UTF-8", "-", "-")
	reader.Stdin = bytes.NewReader(draw(t, awkward(), "pdf"))
	text, err := reader.CombinedOutput()
	require.NoError(t, err)
	require.NotContains(t, string(text), "Syntax")
	for _, name := range names {
		require.Contains(t, string(text), name)
	}
}

func TestTextStaysTextInTikZ(t *testing.T) {
	tex := string(draw(t, awkward(), "tex"))
	require.Contains(t, tex, `{\textbackslash{}input\{x\} \$5 \% a\_b\textasciicircum{}c\textasciitilde{}\#};`)
	require.Contains(t, tex, "{Größe (1)};")
	require.Contains(t, tex, "\n% Очередь\n\\path[fill=", "outlines, which need no font")
	require.Equal(t, strings.Count(tex, "{"), strings.Count(tex, "}"))
}

func TestPNGShowsThePlaceAndIsBounded(t *testing.T) {
	net := &model.Net{}
	net.Add(&model.Decl{Kind: model.KindPlace}).Set("at", "0, 0").Set("tokens", "1")
	img, err := png.Decode(bytes.NewReader(draw(t, net, "png")))
	require.NoError(t, err)
	middle, _, _, _ := img.At(img.Bounds().Dx()/2, img.Bounds().Dy()/2).RGBA()
	corner, _, _, _ := img.At(0, 0).RGBA()
	require.Less(t, middle, uint32(0x4000), "the token")
	require.Equal(t, uint32(0xffff), corner)

	net.Add(&model.Decl{Kind: model.KindPlace, Name: "Far"}).Set("at", "1e8, 0")
	size, err := png.DecodeConfig(bytes.NewReader(draw(t, net, "png")))
	require.NoError(t, err)
	require.LessOrEqual(t, size.Width, 16000)
}
