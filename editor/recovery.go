package editor

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"tokenwarp/model"
	"tokenwarp/netio"
)

// Recovery keeps a copy of one window's unsaved edits, for the next start to offer back after a
// crash. A lock that the system drops with the process tells a dead window's copy from a live one's.
type Recovery struct {
	stem string
	// mu guards the rest, and the order of writes.
	mu     sync.Mutex
	lock   *os.File
	closed bool
}

const draftExt, lockExt = ".json", ".lock"

// Draft is a net with edits that were never saved.
type Draft struct {
	Name    string
	Path    string
	Foreign bool
	Time    time.Time
	Text    string

	stem string
}

// NewRecovery returns a Recovery that keeps its copy in a folder, which it creates when first needed.
func NewRecovery(dir string) *Recovery { return &Recovery{stem: filepath.Join(dir, rand.Text())} }

// Keep replaces the copy. It is safe on any goroutine.
func (r *Recovery) Keep(name string, net *model.Net, origin Origin) error {
	data, err := json.Marshal(Draft{Name: name, Path: origin.Path, Foreign: origin.Foreign, Time: time.Now(), Text: string(netio.Format(net))})
	if err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed {
		return nil
	}
	if r.lock == nil {
		if err := os.MkdirAll(filepath.Dir(r.stem), 0o700); err != nil {
			return err
		}
		if r.lock, err = acquire(r.stem + lockExt); err != nil {
			return err
		}
	}
	return netio.WriteFile(r.stem+draftExt, data)
}

// Drop removes the copy, once the edits are saved or given up.
func (r *Recovery) Drop() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.lock != nil {
		r.lock.Close()
		r.lock = nil
		Draft{stem: r.stem}.Discard()
	}
}

// Close leaves the copy, if there is one, for the next start.
func (r *Recovery) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed = true; r.lock != nil {
		r.lock.Close()
		r.lock = nil
	}
}

func acquire(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	if heldElsewhere(file) {
		file.Close()
		return nil, fs.ErrExist
	}
	return file, nil
}

// Drafts returns the copies in a folder whose windows are gone, newest first.
func Drafts(dir string) []Draft {
	entries, _ := os.ReadDir(dir)
	var drafts []Draft
	for _, entry := range entries {
		stem, isDraft := strings.CutSuffix(filepath.Join(dir, entry.Name()), draftExt)
		if !isDraft {
			continue
		}
		lock, err := acquire(stem + lockExt)
		if errors.Is(err, fs.ErrExist) {
			continue
		}
		lock.Close()
		draft := Draft{stem: stem}
		if data, err := os.ReadFile(stem + draftExt); err == nil && json.Unmarshal(data, &draft) == nil {
			drafts = append(drafts, draft)
		}
	}
	slices.SortFunc(drafts, func(a, b Draft) int { return b.Time.Compare(a.Time) })
	return drafts
}

// Discard removes the draft for good.
func (d Draft) Discard() {
	os.Remove(d.stem + draftExt)
	os.Remove(d.stem + lockExt)
}
