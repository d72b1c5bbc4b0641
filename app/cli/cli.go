// Package cli is the command line. Results go to standard output, and all else to standard error.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"tokenwarp/model"
	"tokenwarp/simcore"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// The causes with which a command's context ends.
var (
	errInterrupted = errors.New("interrupted")
	errTerminated  = errors.New("terminated")
)

// errReported is the failure of a command that has already said why.
var errReported = errors.New("failed")

// Window says what the workbench is to open on.
type Window struct {
	File, Example, Screen string
}

// Main carries out a command line, and returns the exit status. With no command it calls open.
func Main(args []string, open func(Window) error) int {
	ctx, stop := interruptible()
	defer stop()
	root := newRoot(func(w Window) error {
		stop()
		return open(w)
	})
	root.SetArgs(append([]string{}, args...))
	cmd, err := root.ExecuteContextC(ctx)
	return exitStatus(cmd, err)
}

// sameSignal is the time within which two signals count as one. The timeout command, for one, signals
// the process and then its group.
const sameSignal = 250 * time.Millisecond

// interruptible returns a context that the first signal ends. A second one ends the program.
func interruptible() (ctx context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		awaitTwoSignals(signals, cancel)
		os.Exit(exitInterrupted)
	}()
	return ctx, func() { signal.Stop(signals) }
}

func awaitTwoSignals(signals <-chan os.Signal, onFirst context.CancelCauseFunc) {
	cause := errInterrupted
	if <-signals == syscall.SIGTERM {
		cause = errTerminated
	}
	onFirst(cause)
	for first := time.Now(); time.Since(first) < sameSignal; {
		<-signals
	}
}

// failure marks an error as that of a command's work. Any other comes from reading the command line.
type failure struct{ error }

func (f failure) Unwrap() error { return f.error }

// markFailures wraps the errors of every command's RunE.
func markFailures(cmd *cobra.Command) {
	if work := cmd.RunE; work != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			if err := work(cmd, args); err != nil {
				return failure{err}
			}
			return nil
		}
	}
	for _, child := range cmd.Commands() {
		markFailures(child)
	}
}

func exitStatus(cmd *cobra.Command, err error) int {
	stderr := cmd.ErrOrStderr()
	_, failed := errors.AsType[failure](err)
	_, misused := errors.AsType[*simcore.UsageError](err)
	switch {
	case err == nil:
		return exitDone
	case errors.Is(err, errInterrupted), errors.Is(err, errTerminated), errors.Is(err, context.Canceled):
		fmt.Fprintln(stderr, "tokenwarp: interrupted")
		return exitInterrupted
	case misused || !failed:
		fmt.Fprintf(stderr, "tokenwarp: %s\nSee '%s --help'.\n", printable(err.Error()), cmd.CommandPath())
		return exitUsage
	case errors.Is(err, errReported):
	default:
		printFailure(stderr, err)
	}
	return exitFailed
}

// printFailure starts a line with FILE:LINE:COLUMN where it can, as editors expect.
func printFailure(w io.Writer, err error) {
	problems, placed := errors.AsType[model.Problems](err)
	_, single := errors.AsType[model.Problem](err)
	switch {
	case placed && problems.Error() == err.Error():
		printProblems(w, problems)
	case placed || single:
		fmt.Fprintln(w, err)
	default:
		fmt.Fprintln(w, "tokenwarp:", err)
	}
}

// printProblems gives the first of a long list, errors before warnings.
func printProblems(w io.Writer, problems model.Problems) {
	const most = 50
	shown := problems
	if errs, failed := errors.AsType[model.Problems](problems.Err()); failed && len(problems) > most {
		shown = errs
	}
	shown = shown[:min(most, len(shown))]
	for _, p := range shown {
		fmt.Fprintln(w, printable(p.Error()))
	}
	if len(shown) < len(problems) {
		fmt.Fprintf(w, "… and %d more\n", len(problems)-len(shown))
	}
}

// remark prints lines on standard error, each after a label such as "warning".
func remark(cmd *cobra.Command, label string, lines ...string) {
	for _, line := range lines {
		fmt.Fprintf(cmd.ErrOrStderr(), "%s: %s\n", label, printable(line))
	}
}

func usagef(format string, args ...any) error {
	return &simcore.UsageError{Message: fmt.Sprintf(format, args...)}
}
