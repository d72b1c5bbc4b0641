package shell

import (
	"context"
	"slices"
	"time"

	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/simcore"
)

// typingPause is how long the net must rest before it is checked.
const typingPause = 120 * time.Millisecond

// Checked is the verdict on one version of the net, under the run settings.
type Checked struct {
	Net *model.Net
	// Summary is never nil. Its problems have the declarations of Net.
	Summary *simcore.Summary
}

// Checked returns the latest verdict, which may be on an earlier net than Net returns.
func (s *Shell) Checked() Checked { return s.checked }

// OnChecked registers f to be called when there is a new verdict, or Problems has otherwise changed.
func (s *Shell) OnChecked(f func()) { s.onChecked = append(s.onChecked, f) }

// Problems returns those of the latest verdict, after what the file's reader had to say.
func (s *Shell) Problems() model.Problems {
	return slices.Concat(s.files.unreadable, s.checked.Summary.Problems, s.Doc.Origin().Warnings)
}

func (s *Shell) check() {
	net, options := s.Net(), s.Options()
	s.checker.Do(typingPause, func(ctx context.Context) func() {
		summary := &simcore.Summary{}
		if len(net.Decls) > 0 {
			var err error
			if summary, err = editor.Check(ctx, net, options); err != nil {
				summary = &simcore.Summary{Problems: model.Problems{{Message: err.Error()}}}
			}
		}
		return func() { s.setChecked(Checked{net, summary}) }
	})
}

func (s *Shell) setChecked(checked Checked) {
	s.checked = checked
	for _, f := range s.onChecked {
		f()
	}
}
