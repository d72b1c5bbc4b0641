package play

import (
	"context"
	"slices"

	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// job is something to do with the game.
type job struct {
	// kind, unless "", makes the job replace any of its kind that is still waiting.
	kind string
	// title, unless "", shows the job in the status bar, where it can be cancelled.
	title string
	// moves is true if the job moves the game, and so gives way to the user's next wish.
	moves bool
	// work returns what to do on the UI goroutine afterwards. Its task is nil without a title.
	work func(context.Context, *simcore.Game, *shell.Task) func()
}

// queue owns a game, and runs jobs on it one at a time, off the UI goroutine.
type queue struct {
	shell *shell.Shell
	game  *simcore.Game
	quick *shell.Latest
	// task is the running job's if that has a title, and moving says whether it moves the game.
	task    *shell.Task
	moving  bool
	waiting []job
	// running is true while a job runs, and closed once no more results are wanted.
	running, closed bool
}

func newQueue(sh *shell.Shell, game *simcore.Game) *queue {
	return &queue{shell: sh, game: game, quick: sh.NewLatest()}
}

func (q *queue) add(j job) {
	q.waiting = append(slices.DeleteFunc(q.waiting, func(old job) bool { return j.kind != "" && old.kind == j.kind }), j)
	q.next()
}

func (q *queue) next() {
	if q.running || q.closed || len(q.waiting) == 0 {
		return
	}
	j := q.waiting[0]
	q.waiting, q.running, q.moving = q.waiting[1:], true, j.moves
	var then func()
	finish := func() {
		// An export still reports how it went after its game has been dropped.
		wanted := !q.closed || j.title != "" && !j.moves
		if q.running, q.task = false, nil; wanted && then != nil {
			then()
		}
		q.next()
	}
	if j.title == "" {
		q.quick.Do(0, func(ctx context.Context) func() {
			then = j.work(ctx, q.game, nil)
			return finish
		})
		return
	}
	q.task = q.shell.Go(j.title, func(ctx context.Context, task *shell.Task) error {
		then = j.work(ctx, q.game, task)
		return nil
	}, func(err error) {
		q.shell.ShowError(j.title+" failed", err)
		finish()
	})
}

// travelling reports whether a long move, such as a fast-forward, is under way.
func (q *queue) travelling() bool { return q != nil && q.task != nil && q.moving }

func (q *queue) close() {
	q.closed = true
	if q.quick.Cancel(); q.travelling() {
		q.task.Cancel()
	}
}
