package shell

import (
	"context"
	"fmt"
	"path/filepath"
	"time"

	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// recoveryPause bounds the work that a crash can lose.
const recoveryPause = 400 * time.Millisecond

// recovery keeps a copy of the unsaved edits up to date.
type recovery struct {
	copy   *editor.Recovery
	keeper *Latest
	// kept is the net in the copy, or nil if there is none, and due is true while a write is on its way.
	kept *model.Net
	due  bool
	// abandoned is true once the user has chosen to quit, with or without saving.
	abandoned bool
}

func (s *Shell) recoveryDir() string { return filepath.Join(s.config.StateDir, "recovery") }

func (s *Shell) unsavedNet() *model.Net {
	if s.Doc.Modified() && !s.files.abandoned {
		return s.Net()
	}
	return nil
}

// keepEdits writes at once and then rests, so that steady typing cannot put the copy off.
func (s *Shell) keepEdits() {
	r, net := &s.files.recovery, s.unsavedNet()
	if r.due || net == r.kept {
		return
	}
	write := s.copyWriter(net)
	r.due, r.kept = true, net
	r.keeper.Do(0, func(ctx context.Context) func() {
		err := write()
		select {
		case <-ctx.Done():
		case <-time.After(recoveryPause):
		}
		return func() {
			if r.due = false; err != nil {
				s.SetStatus("Unsaved edits will not survive a crash: " + err.Error())
			}
			s.keepEdits()
		}
	})
}

func (s *Shell) copyWriter(net *model.Net) func() error {
	name, origin, recovery := s.Doc.Name(), s.Doc.Origin(), s.files.copy
	return func() error {
		if net == nil {
			recovery.Drop()
			return nil
		}
		return recovery.Keep(name, net, origin)
	}
}

// offerDrafts asks about the newest edits that an earlier window left behind.
func (s *Shell) offerDrafts() {
	drafts := editor.Drafts(s.recoveryDir())
	if len(drafts) == 0 {
		return
	}
	draft := drafts[0]
	s.Ask("Restore the unsaved edits to "+draft.Name+"?",
		fmt.Sprintf("Tokenwarp stopped before they were saved. They are from %s.", draft.Time.Local().Format("15:04 on 2 January")),
		Choice{Label: "Ask Next Time"},
		Choice{Label: "Discard", Do: func() { draft.Discard(); s.offerDrafts() }},
		Choice{Label: "Restore", Do: func() { s.settle(func() { s.restore(draft) }) }})
}

func (s *Shell) restore(draft editor.Draft) {
	l := loaded{origin: editor.Origin{Path: draft.Path, Foreign: draft.Foreign}}
	s.Go("Restoring "+draft.Name, func(ctx context.Context, _ *Task) (err error) {
		l.disk = fingerprintOf(ctx, draft.Path)
		l.net, _, err = netio.Parse(draft.Name, []byte(draft.Text))
		return err
	}, func(err error) {
		if s.ShowError("Cannot restore "+draft.Name, err); err != nil {
			return
		}
		s.show(l, Draw)
		s.Doc.MarkModified()
		// The old copy goes only once this window has its own.
		if s.copyWriter(l.net)() == nil {
			draft.Discard()
		}
	})
}
