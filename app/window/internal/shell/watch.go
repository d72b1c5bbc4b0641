package shell

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"tokenwarp/canvas/scene"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// fingerprint tells one content of a file from another, and so our own saves from other programs'.
type fingerprint struct {
	sum [sha256.Size]byte
	// native is true if the content starts like .ecat text.
	native bool
}

func fingerprintOfText(data []byte) fingerprint { return fingerprint{sha256.Sum256(data), true} }

// fingerprintOf returns the zero fingerprint for what is not a regular file that can be read.
func fingerprintOf(ctx context.Context, path string) (f fingerprint) {
	const tooLargeToOpen = 1 << 30
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > tooLargeToOpen {
		return f
	}
	file, err := os.Open(path)
	if err != nil {
		return f
	}
	defer file.Close()
	reader, hash := bufio.NewReader(file), sha256.New()
	head, _ := reader.Peek(512)
	// Skipping all but printable ASCII sees through a byte-order mark and UTF-16.
	start := strings.TrimLeftFunc(strings.ReplaceAll(string(head), "\x00", ""), func(r rune) bool { return r <= ' ' || r > '~' })
	f.native = strings.HasPrefix(start, "ecat") || strings.HasPrefix(start, "//")
	for err == nil && ctx.Err() == nil {
		_, err = io.CopyN(hash, reader, 4<<20)
	}
	hash.Sum(f.sum[:0])
	return f
}

// watch follows the open net's file.
type watch struct {
	path    string
	disk    fingerprint
	unwatch context.CancelFunc
	reader  *Latest
	// agreed is the net that had no edits when its file vanished.
	agreed *model.Net
	// unreadable says what is wrong with the file, after another program damaged it.
	unreadable model.Problems
	question   *Dialog
}

// watchFile notes what a file holds, and follows it in place of any other.
func (s *Shell) watchFile(path string, disk fingerprint) {
	w := &s.files.watch
	w.reader.Cancel()
	if w.disk, w.agreed, w.unreadable = disk, nil, nil; path == w.path {
		return
	}
	if w.unwatch != nil {
		w.unwatch()
	}
	var ctx context.Context
	ctx, w.unwatch = context.WithCancel(s.ctx)
	if w.path = path; path == "" {
		return
	}
	if err := netio.Watch(ctx, path, func() { s.later(s.reread) }); err != nil {
		s.SetStatus("Changes by other programs will not be noticed: " + err.Error())
	}
	s.reread() // it may have changed since it was read
}

func (s *Shell) reread() {
	w := &s.files.watch
	if s.files.saving {
		s.files.waiting = append(s.files.waiting, s.reread)
		return
	}
	path, known, shown := w.path, w.disk, s.Net()
	if path == "" {
		return
	}
	w.reader.Do(0, func(ctx context.Context) func() {
		if fingerprintOf(ctx, path) == known {
			return nil
		}
		l, err := readNet(ctx, path)
		if err == nil {
			editor.KeepPositions(l.net.Decls, shown.Decls)
			err = scene.Arrange(ctx, l.net, false)
		}
		return func() {
			if s.files.saving {
				s.reread()
			} else {
				s.fileChanged(l, err)
			}
		}
	})
}

func (s *Shell) fileChanged(l loaded, err error) {
	w, name := &s.files.watch, s.Doc.Name()
	s.flush()
	edited := s.Doc.Modified() && s.Net() != w.agreed || s.unapplied() != nil
	w.disk, w.unreadable = l.disk, nil
	if w.question != nil {
		w.question.Close()
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if !edited {
			w.agreed = s.Net()
		}
		s.Doc.MarkModified()
		s.SetStatus(name + " is no longer on the disk. Save to put it back.")
	case err != nil:
		w.unreadable = model.Problems{{Warning: true, Message: "the file changed on disk and cannot be read, so the earlier net is shown: " + err.Error()}}
		s.SetStatus(name + " changed on disk and cannot be read.")
	case edited:
		w.question = s.Ask(name+" changed on disk", "Another program saved it, and you have unsaved edits here. If you reload, Undo brings them back.",
			Choice{Label: "Keep My Edits", Do: s.Doc.MarkModified}, Choice{Label: "Reload", Do: func() { s.reload(l) }})
	default:
		s.reload(l)
	}
	s.setChecked(s.checked)
}

func (s *Shell) reload(l loaded) {
	s.Doc.Replace("Reload", "", l.net)
	s.Doc.MarkSaved(s.Doc.Version(), l.origin)
	s.SetStatus("Reloaded " + s.Doc.Name() + ", which another program changed.")
}
