package editor

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/model"
	"tokenwarp/netio"
)

const workshop = `// A comment before the version.
ecat 1
net "Workshop" { until: 100 }

param rate = 2   // per hour
param unused = 1
sort Job = job(Int) | rush
var n, m : Int
op next(Job) : Job
eq next(job(n)) = job(n + 1)
eq next(_) = rush

module Cell {
  param speed = 1
  port In { at: 0, 0 }
  place Busy { at: 200, 0 }
  transition start { delay: exp(speed); at: 100, 0 }
  transition stop { delay: 1; at: 100, 100 }
  arc In -> start
  arc start -> Busy
  arc Busy -> stop
  arc stop -> In
}

// Jobs wait here.
place Queue { sort: Job; tokens: job(0); at: 0, 0 }
place Free { tokens: 2; at: 0, 200 }
place Stop { at: 200, 200 }
transition work {
  delay: exp(rate)   // the slow step
  tc: #Stop + #Free < 9
  at: 200, 0
}
transition rest { delay: 1; at: 400, 200 }
instance cell : Cell { speed: 3; In: Free; at: 0, 400 }

arc Queue -> work { dt: job(n); via: 100, -40 }
arc work -> Queue { ct: next(job(n)) }
arc Free -> rest
arc rest -> Free
arc Stop -o work

measure stopped = #Stop
measure load = #Free + #cell.Busy
partition two { a: work, Stop; b: cell.stop }
// The end.
`

func parse(t require.TestingT, text string) *model.Net {
	net, _, err := netio.Parse("test.ecat", []byte(text))
	require.NoError(t, err, text)
	return net
}

func open(t require.TestingT, text string) *Document {
	if !strings.Contains(text, "ecat 1") {
		text = "ecat 1\n" + text
	}
	d := New()
	d.Load(parse(t, text), Origin{})
	return d
}

func textOf(d *Document) string { return string(netio.Format(d.Net())) }

// find returns the declarations of the scope that Describe gives these texts, or that have these names.
func find(t *testing.T, d *Document, names ...string) []*model.Decl {
	t.Helper()
	var found []*model.Decl
	for _, name := range names {
		before := len(found)
		for _, decl := range d.Decls() {
			if decl.Name == name || Describe(decl) == name {
				found = append(found, decl)
			}
		}
		require.Len(t, found, before+1, "%s in\n%s", name, textOf(d))
	}
	return found
}

func one(t *testing.T, d *Document, name string) *model.Decl {
	t.Helper()
	return find(t, d, name)[0]
}
