package shell

// Draft is a control in which the user may have typed what the net does not yet hold.
type Draft interface {
	// Flush puts the typed text in the net now, if it can go there.
	Flush()
	// Unapplied says why some typed text is not in the net, or is "" if all is.
	Unapplied() string
	// Revert drops that text.
	Revert()
	// Focused reports whether it has the focus. Undo in any other text field leaves the net alone.
	Focused() bool
}

// AddDraft makes every command flush d first, and saving or closing ask about what it still holds.
func (s *Shell) AddDraft(d Draft) { s.drafts = append(s.drafts, d) }

func (s *Shell) flush() {
	for _, d := range s.drafts {
		d.Flush()
	}
}

func (s *Shell) unapplied() Draft {
	for _, d := range s.drafts {
		if d.Unapplied() != "" {
			return d
		}
	}
	return nil
}

func (s *Shell) undo() {
	if draft := s.unapplied(); draft != nil {
		draft.Revert()
	} else if label := s.Doc.UndoLabel(); s.Doc.Undo() {
		s.SetStatus("Undone: " + label)
	}
}

func (s *Shell) redo() {
	if label := s.Doc.RedoLabel(); s.Doc.Redo() {
		s.SetStatus("Redone: " + label)
	}
}
