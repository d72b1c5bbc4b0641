package protocol_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/compiled"
	"tokenwarp/simcore/internal/kernel"
	"tokenwarp/simcore/internal/nettest"
	"tokenwarp/simcore/internal/partition"
	"tokenwarp/simcore/internal/protocol"
	"tokenwarp/simcore/internal/protocol/protocoltest"
	"tokenwarp/simcore/internal/protocol/simbot"
)

var update = flag.Bool("update", false, "rewrite the traces in testdata")

var routine = regexp.MustCompile(`: (null|probe|echo) `)

// TestTraces replays the files of testdata. Each holds a net with one partition, and then a section
// named after a protocol, in which a line that starts with "$" is a command and the rest is what
// the commands must bring about:
//
//	$ step A      process A takes one step
//	$ deliver A B everything in transit from A reaches B
//	$ finish      the run ends unseen, and must equal the sequential one
//	$ watch       the same, but showing all packets other than null messages and waves
//
// A line that starts with "#" is a comment.
func TestTraces(t *testing.T) {
	files, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, files)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			archive, err := txtar.ParseFile(file)
			require.NoError(t, err)
			net := nettest.Compile(t, string(archive.Files[0].Data), compiled.Settings{})
			for i := range archive.Files[1:] {
				section := &archive.Files[1+i]
				got := replay(t, net, section.Name, string(section.Data))
				if !*update {
					require.Equal(t, string(section.Data), got)
				}
				section.Data = []byte(got)
			}
			if *update {
				require.NoError(t, os.WriteFile(file, txtar.Format(archive), 0o644))
			}
		})
	}
}

// moveOnce has the monitor give the net's last cluster to SimBot 0 at the first survey.
type moveOnce struct{}

func (moveOnce) Period() time.Duration { return time.Microsecond }

func (moveOnce) Plan(s *protocol.Site, survey simbot.Survey) simbot.Moves {
	if last := int32(len(survey.Work) - 1); s.Kernel.Owner(last) != 0 {
		return simbot.Moves{{Cluster: last, From: s.Kernel.Owner(last)}}
	}
	return nil
}

func replay(t *testing.T, net *compiled.Net, name, script string) string {
	all := append(variants(nil),
		variant{name: "simbot fixed", start: func(s *protocol.Site) protocol.Process { return simbot.New(s, nil) }},
		variant{name: "simbot moving", start: func(s *protocol.Site) protocol.Process { return simbot.New(s, moveOnce{}) }})
	v := all[slices.IndexFunc(all, func(v variant) bool { return v.name == name })]
	layout, err := partition.Make(net, partition.Request{Name: net.Partitions[0].Name, Workers: 2})
	require.NoError(t, err)
	id := func(name string) int32 {
		return int32(slices.IndexFunc(layout.Parts, func(p partition.Part) bool { return p.Name == name }))
	}
	until := int64(net.Until / net.Resolution)
	run := protocoltest.New(net, kernel.Config{Room: v.room}, layout, v.start, until)
	run.Tracing = true
	for line := range strings.Lines(script) {
		if line[0] == '#' || line[0] == '$' {
			run.Note(strings.TrimSpace(line))
		}
		switch words := strings.Fields(line); {
		case line[0] != '$':
		case words[1] == "deliver":
			run.Deliver(id(words[2]), id(words[3]), 1000)
		case words[1] == "step":
			step(run, id(words[2]), words[2])
		default:
			seen := run.Trace()
			got, err := run.Fairly()
			require.NoError(t, err)
			require.Equal(t, protocoltest.Sequential(net, kernel.Config{}, until), got)
			for line := range strings.Lines(run.Trace()[len(seen):]) {
				if words[1] == "watch" && !routine.MatchString(line) {
					seen += line
				}
			}
			return seen
		}
	}
	return "the script has no end"
}

func step(run *protocoltest.Run, id int32, name string) {
	s := run.Sites[id]
	k := s.Kernel
	counts, executed, undone := s.Counts, k.Executed, k.Undone
	run.Step(id)
	var did []string
	if s.Rollbacks > counts.Rollbacks {
		did = append(did, fmt.Sprintf("rolls back and undoes %d", k.Undone-undone))
	}
	if s.Recoveries > counts.Recoveries {
		did = append(did, "recovers")
	}
	if s.Migrations > counts.Migrations {
		did = append(did, "gives a cluster away")
	}
	if k.Executed > executed {
		did = append(did, fmt.Sprintf("fires %d", k.Executed-executed))
	}
	run.Note(fmt.Sprintf("%s %s", name, strings.Join(append(did, "is at "+k.Now().Format(k.Scale)), ", ")))
}
