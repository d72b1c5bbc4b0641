package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"tokenwarp/simcore"
)

func TestMain(m *testing.M) {
	simcore.ServeWorker()
	os.Exit(m.Run())
}

// quickly runs the quick form of a study, which itself checks every digest.
func quickly(t *testing.T, name string, parallelRuns int, files ...string) []*table {
	t.Helper()
	chosen, err := choose(name)
	if err != nil {
		t.Fatal(err)
	}
	l := newLab(t.TempDir(), true)
	tables, err := chosen[0].run(t.Context(), l)
	if err != nil {
		t.Fatal(err)
	}
	if l.checked != parallelRuns {
		t.Errorf("%d digests were checked, want %d", l.checked, parallelRuns)
	}
	for _, file := range files {
		if _, err := os.Stat(filepath.Join(l.dir, file)); err != nil {
			t.Error(err)
		}
	}
	for _, table := range tables {
		for _, row := range table.rows {
			if len(row) != len(table.header) {
				t.Fatalf("the row %q does not fit %q", row, table.header)
			}
		}
	}
	return tables
}

// cell returns a column of the row that starts with key.
func cell(t *testing.T, table *table, column string, key ...string) string {
	t.Helper()
	i := slices.IndexFunc(table.rows, func(row []string) bool { return slices.Equal(row[:len(key)], key) })
	j := slices.Index(table.header, column)
	if i < 0 || j < 0 {
		t.Fatalf("no %q for %q in\n%s", column, key, table.markdown())
	}
	return table.rows[i][j]
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestRoomCrossesOnlyWhereABoundedBufferIsCut(t *testing.T) {
	tables := quickly(t, "buffer", 48, "fast-producer-four-request-grain-1ms/profile.svg")
	for _, s := range scenarios {
		for _, y := range s.layouts {
			if room := number(t, cell(t, tables[2], "cmb: room", s.name, y.String())); (room > 0) != (y.room != "") {
				t.Errorf("%s, %s: %v messages about room for each firing", s.name, y, room)
			}
			// The middle subnet of three makes half of the firings.
			most := map[string]float64{"three": 2.1, "four": 4}[y.partition]
			if b := number(t, cell(t, tables[0], "bound, a worker each", s.name, y.String())); b < 1 || b > most {
				t.Errorf("%s, %s: the bound is %v, want 1 to %v", s.name, y, b, most)
			}
		}
	}
	if refused := number(t, cell(t, tables[2], "tw: refusals", "fast producer", fourRequest.String())); refused == 0 {
		t.Error("a fast producer was never refused")
	}
}

func TestGrainDoesNotChangeTheHistory(t *testing.T) {
	table := quickly(t, "grain", 15, "grain.svg")[0]
	if light, loaded := cell(t, table, "firings", "0s"), cell(t, table, "firings", "1ms"); light != loaded {
		t.Errorf("%s firings with no grain, and %s with", light, loaded)
	}
}

func TestEthernetWorksMostInItsMiddleSubnet(t *testing.T) {
	profile := quickly(t, "ethernet", 20, "no-grain/messages.svg")[1]
	for _, protocol := range []string{"cmb", "tw"} {
		count := func(column, subnet string) float64 { return number(t, cell(t, profile, column, protocol, subnet)) }
		if count("firings", "subnet2") <= count("firings", "subnet1")+count("firings", "subnet3") {
			t.Errorf("%s: subnet2 is not the busiest in\n%s", protocol, profile.markdown())
		}
		if null := count("null", "subnet1"); (null > 0) != (protocol == "cmb") {
			t.Errorf("%s sent %v null messages", protocol, null)
		}
	}
}

func TestThomasNetsHaveHisConflictSets(t *testing.T) {
	tables := quickly(t, "tfp", 24, "pipe-grain-1ms/speedup.svg")
	// These are from his table 8.1.
	for net, want := range map[string]string{
		"pipe": "8", "comm-channel": "3", "multiprocessor": "6", "database-one": "6", "database-all": "2", "central-server": "5",
	} {
		if got := cell(t, tables[1], "conflict sets", net); got != want {
			t.Errorf("%s has %s conflict sets, want %s", net, got, want)
		}
		if b := number(t, cell(t, tables[0], "bound on 2", net)); b < 1 || b > 2 {
			t.Errorf("%s: the bound on two workers is %v", net, b)
		}
	}
}

func TestConflict(t *testing.T) {
	if table := quickly(t, "conflict", 0)[0]; strings.Contains(table.markdown(), none) {
		t.Errorf("small nets lack figures in\n%s", table.markdown())
	}
	// A ring of 50 has the 50th Perrin number of maximal sets, 1,276,942.
	cells, err := policies(t.Context(), newLab("", true), load("rivals", rivals(50)), simcore.Options{Until: 2})
	if err != nil || cells[0] != "too many sets" {
		t.Errorf("a ring of 50 gave %q, %v", cells, err)
	}
}

func TestSimulationAgreesWithExactAnalysis(t *testing.T) {
	tables := quickly(t, "exact", 0, "disks-2.svg")
	// Eight jobs can be spread over a CPU and two disks in C(10, 2) ways.
	if states := cell(t, tables[1], "states", "2"); states != "45" {
		t.Errorf("%s states, want 45", states)
	}
	for _, table := range tables {
		exact := number(t, cell(t, table, "exact wait", "2"))
		mean, half, _ := strings.Cut(cell(t, table, "wait to 5%", "2"), " ± ")
		if exact <= 0 || math.Abs(number(t, mean)-exact) > 1.5*number(t, half) {
			t.Errorf("%s\nthe run gave %s ± %s, and the analysis %v", table.caption, mean, half, exact)
		}
	}
}

func TestTablesArePrintedAndSaved(t *testing.T) {
	chosen, err := choose("conflict")
	if err != nil {
		t.Fatal(err)
	}
	var printed strings.Builder
	out := t.TempDir()
	if err := runAll(t.Context(), &printed, chosen, out, true); err != nil {
		t.Fatal(err)
	}
	saved, err := os.ReadFile(filepath.Join(out, "conflict", "tables.md"))
	if err != nil || !strings.Contains(string(saved), "| rivals | 10 |") || !strings.HasPrefix(printed.String(), string(saved)) {
		t.Errorf("printed\n%s\nsaved (%v)\n%s", &printed, err, saved)
	}
	if _, err := choose("exact,typo"); err == nil || !strings.Contains(err.Error(), `"typo"`) {
		t.Errorf("an unknown study gave %v", err)
	}
}

func TestAStrayOrFailedRunIsAnError(t *testing.T) {
	for _, k := range []simcore.Case{{Agrees: false}, {Agrees: true, Error: "worker 1 died"}} {
		if newLab("", true).check(&simcore.Comparison{Cases: []simcore.Case{k}}) == nil {
			t.Errorf("%+v passed", k)
		}
	}
}
