package shell

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"tokenwarp/canvas/picture"
	"tokenwarp/editor"
	"tokenwarp/model"
	"tokenwarp/netio"
)

// save writes the net to its file, asking for one if need be, and calls then if that succeeded.
func (s *Shell) save(then func()) {
	if origin := s.Doc.Origin(); origin.Path == "" || origin.Foreign {
		s.saveAs(then)
	} else {
		s.warnOfUnapplied(func() { s.saveTo(origin.Path, then) })
	}
}

func (s *Shell) saveAs(then func()) {
	s.warnOfUnapplied(func() {
		s.ChooseSave("Save the net", s.Doc.Stem(), []FileType{{"Tokenwarp net", ".ecat"}}, func(path string) { s.saveTo(path, then) })
	})
}

func (s *Shell) warnOfUnapplied(proceed func()) {
	draft := s.unapplied()
	if draft == nil {
		proceed()
		return
	}
	s.Ask("Some of what you typed is not in the net", draft.Unapplied(), Cancel, Choice{Label: "Save Without It", Do: proceed})
}

func (s *Shell) saveTo(path string, then func()) {
	title := "Cannot save " + filepath.Base(path)
	if s.files.saving {
		s.files.waiting = append(s.files.waiting, func() { s.saveTo(path, then) })
		return
	}
	if err := s.spareImported(path); err != nil {
		s.ShowError(title, err)
		return
	}
	net, version, opened := s.Net(), s.Doc.Version(), s.opened
	var disk fingerprint
	s.files.saving = true
	s.Go("Saving", func(context.Context, *Task) error {
		data := netio.Format(net)
		disk = fingerprintOfText(data)
		return netio.WriteFile(path, data)
	}, func(err error) {
		waiting := s.files.waiting
		s.files.saving, s.files.waiting = false, nil
		if err != nil {
			s.ShowError(title, fmt.Errorf("%w\n\nNothing on the disk has changed, and your edits are still here. Save As can put them elsewhere", err))
		} else if opened == s.opened {
			s.watchFile(path, disk)
			s.Doc.MarkSaved(version, editor.Origin{Path: path})
			s.setChecked(s.checked)
			s.remember(path)
			s.SetStatus("Saved " + ShortPath(path))
			if then != nil {
				then()
			}
		}
		for _, f := range waiting {
			f()
		}
	})
}

// spareImported fails if path is the other tool's file that the net was read from.
func (s *Shell) spareImported(path string) error {
	if origin := s.Doc.Origin(); origin.Foreign {
		a, errA := os.Stat(origin.Path)
		b, errB := os.Stat(path)
		if errA == nil && errB == nil && os.SameFile(a, b) {
			return errors.New("the net was imported from this file, which is never overwritten; choose another name")
		}
	}
	return nil
}

var (
	pictureTypes = []FileType{{"SVG picture", ".svg"}, {"PDF", ".pdf"}, {"PNG picture", ".png"}, {"TikZ for LaTeX", ".tex"}}
	netTypes     = []FileType{
		{"PNML", ".pnml"}, {"GreatSPN project", ".PNPRO"}, {"GreatSPN .net and .def", ".net"}, {"Graphviz", ".dot"}, {"Maude module", ".maude"},
	}
)

func (s *Shell) exportPicture() {
	net := s.Net()
	if s.mode == Draw && s.Doc.Scope() != "" {
		net = &model.Net{Decls: s.Doc.Decls()}
	}
	s.export("Export a picture", pictureTypes, func(ctx context.Context, path string) (model.Problems, error) {
		var data bytes.Buffer
		if err := picture.WriteContext(ctx, &data, net, strings.ToLower(filepath.Ext(path)[1:])); err != nil {
			return nil, err
		}
		return nil, netio.WriteFile(path, data.Bytes())
	})
}

func (s *Shell) exportNet() {
	net := s.Net()
	s.export("Export for another tool", netTypes, func(_ context.Context, path string) (model.Problems, error) { return netio.Save(path, net) })
}

func (s *Shell) export(title string, types []FileType, write func(ctx context.Context, path string) (model.Problems, error)) {
	s.ChooseSave(title, s.Doc.Stem(), types, func(path string) {
		name := filepath.Base(path)
		if err := s.spareImported(path); err != nil {
			s.ShowError("Cannot export "+name, err)
			return
		}
		var warnings model.Problems
		s.Go("Exporting "+name, func(ctx context.Context, _ *Task) (err error) {
			warnings, err = write(ctx, path)
			return err
		}, func(err error) {
			if s.ShowError("Cannot export "+name, err); err == nil {
				s.SetStatus("Exported " + ShortPath(path))
				s.ShowWarnings(name+" cannot hold all of this net", warnings)
			}
		})
	})
}
