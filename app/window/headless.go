//go:build !cgo

package window

import "errors"

// Run fails: a window needs a build with cgo.
func Run(Options) error {
	return errors.New("this build has no window, because it was made with CGO_ENABLED=0; every command of `tokenwarp --help` works without one")
}
