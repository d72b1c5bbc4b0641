package workbench_test

import (
	"strings"
	"testing"

	"fyne.io/fyne/v2/widget"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/model"
)

func (u *user) openSource() *widget.Entry {
	u.Press("Source")
	u.Settle()
	entry := find[*widget.Entry](u)[0]
	u.Window.Canvas().Focus(entry)
	return entry
}

func TestSourceKeepsInStepWithTheDrawing(t *testing.T) {
	u := opened(t, line)
	source := u.openSource()
	require.Equal(t, line, source.Text)
	source.CursorRow = 5
	u.Type("place New")
	u.Settle()
	placed := u.at("New")
	u.Type(" { tokens: 2 }")
	u.Settle()
	assert.Equal(t, placed, u.at("New"))
	assert.NotContains(t, source.Text, "tokens: 2; at", "the text is not rewritten under the cursor")

	u.edit()
	u.Settle()
	assert.Equal(t, u.source(), source.Text)
	assert.True(t, strings.HasPrefix(strings.Split(source.Text, "\n")[source.CursorRow], "place Raw"))
	u.Menu("Edit", "Undo")
	u.Menu("Edit", "Undo")
	u.Settle()
	assert.Equal(t, line, source.Text)
}

func TestUnreadableSourceIsNotLostInSilence(t *testing.T) {
	u := opened(t, line)
	source := u.openSource()
	source.CursorRow = 5
	u.Type("plase New")
	u.Menu("File", "Save")
	require.Contains(t, u.Text(), "Line 6 of the source cannot be read")
	u.Press("Cancel")
	u.Menu("File", "New")
	require.Contains(t, u.Text(), "Save the changes")
	u.Press("Cancel")

	u.edit()
	u.Settle()
	assert.NotContains(t, source.Text, "plase")
	u.Press("Bring Back My Text")
	assert.Contains(t, source.Text, "plase New")
}

func TestALongSourceIsEditedAPageAtATime(t *testing.T) {
	u := opened(t, benchnets.Ring(200))
	source := u.openSource()
	before := u.source()
	u.Press("Later")
	u.Settle()
	assert.Less(t, len(source.Text), len(before)/2)
	u.Type("param extra = 1\n")
	u.Settle()
	require.NotNil(t, u.Net().Find(model.KindParam, "extra"))
	assert.Equal(t, before, strings.Replace(u.source(), "param extra = 1\n", "", 1))
}
