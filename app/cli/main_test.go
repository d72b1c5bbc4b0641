package cli

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"tokenwarp/simcore"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"tokenwarp": func() {
		simcore.ServeWorker()
		os.Exit(Main(os.Args[1:], func(w Window) error {
			_, err := fmt.Printf("window %+v\n", w)
			return err
		}))
	}})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			queue, err := os.ReadFile("testdata/queue.ecat")
			if err != nil {
				return err
			}
			return os.WriteFile(env.WorkDir+"/queue.ecat", queue, 0o666)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "field": field, "alike": alike, "repeat": repeat, "await": await,
		},
	})
}

// exits STATUS ARGS... runs tokenwarp, and demands that status and no panic.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	status := 0
	if err := ts.Exec("tokenwarp", args[1:]...); err != nil {
		exit, ok := err.(interface{ ExitCode() int })
		if !ok {
			ts.Fatalf("%v", err)
		}
		status = exit.ExitCode()
	}
	if strconv.Itoa(status) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

func decode(ts *testscript.TestScript, file string) map[string]any {
	var object map[string]any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile(file)), &object))
	return object
}

// field PATH VALUE, or field PATH LOW HIGH, tests the JSON on standard output.
func field(ts *testscript.TestScript, _ bool, args []string) {
	var value any = decode(ts, "stdout")
	for key := range strings.SplitSeq(args[0], ".") {
		found := false
		switch parent := value.(type) {
		case map[string]any:
			value, found = parent[key]
		case []any:
			if i, err := strconv.Atoi(key); err == nil && i < len(parent) {
				value, found = parent[i], true
			}
		}
		if !found {
			ts.Fatalf("no %s in %s", key, args[0])
		}
	}
	ok := fmt.Sprint(value) == args[1]
	if x, isNumber := value.(float64); isNumber {
		low, _ := strconv.ParseFloat(args[1], 64)
		high, _ := strconv.ParseFloat(args[len(args)-1], 64)
		ok = low <= x && x <= high
	}
	if !ok {
		ts.Fatalf("%s is %v, want %v", args[0], value, args[1:])
	}
}

// alike FILE demands that the result on standard output equals that in FILE, outside "run".
func alike(ts *testscript.TestScript, negated bool, args []string) {
	a, b := decode(ts, "stdout"), decode(ts, args[0])
	delete(a, "run")
	delete(b, "run")
	if reflect.DeepEqual(a, b) == negated {
		ts.Fatalf("against %v", b)
	}
}

// repeat FILE MARK N TEXT replaces a mark in a file by N copies of a text, which may have escapes.
func repeat(ts *testscript.TestScript, _ bool, args []string) {
	n, err := strconv.Atoi(args[2])
	ts.Check(err)
	text, err := strconv.Unquote(`"` + args[3] + `"`)
	ts.Check(err)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.Replace(ts.ReadFile(args[0]), args[1], strings.Repeat(text, n), 1)), 0o666))
}

// await FILE TEXT waits until a file holds a text, and sets $REST to the rest of that line.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for start := time.Now(); time.Since(start) < time.Minute; time.Sleep(20 * time.Millisecond) {
		data, _ := os.ReadFile(ts.MkAbs(args[0]))
		if _, after, found := strings.Cut(string(data), args[1]); found {
			rest, _, _ := strings.Cut(after, "\n")
			ts.Setenv("REST", strings.TrimSpace(rest))
			return
		}
	}
	ts.Fatalf("%s never held %q", args[0], args[1])
}
