package netio

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/fsnotify/fsnotify"
)

// settle is how long a file must rest before a change is reported: one save is several events.
const settle = 100 * time.Millisecond

// Watch returns at once, and until ctx ends calls changed, on another goroutine, after the file is
// written, replaced or removed. Saves by this program count too.
func Watch(ctx context.Context, path string, changed func()) error {
	path, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	watcher, err := fsnotify.NewWatcher()
	if err != nil {
		return fmt.Errorf("cannot watch %s: %w", path, err)
	}
	// Editors replace a file by renaming another over it, so its folder is what is watched.
	names := map[string]bool{}
	for _, name := range []string{path, followLinks(path)} {
		if dir, err := filepath.EvalSymlinks(filepath.Dir(name)); err == nil {
			name = filepath.Join(dir, filepath.Base(name))
		}
		names[name] = true
		if err := watcher.Add(filepath.Dir(name)); err != nil {
			watcher.Close()
			return fmt.Errorf("cannot watch %s: %w", path, err)
		}
	}
	go func() {
		defer watcher.Close()
		var rested <-chan time.Time
		for {
			select {
			case <-ctx.Done():
				return
			case event := <-watcher.Events:
				if names[filepath.Clean(event.Name)] && event.Op != fsnotify.Chmod {
					rested = time.After(settle)
				}
			case err := <-watcher.Errors:
				if errors.Is(err, fsnotify.ErrEventOverflow) { // ours may be among those lost
					rested = time.After(settle)
				}
			case <-rested:
				if ctx.Err() == nil {
					changed()
				}
			}
		}
	}()
	return nil
}
