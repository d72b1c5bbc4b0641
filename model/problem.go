package model

import (
	"fmt"
	"strings"
)

// Problem is an error or a warning about a net.
type Problem struct {
	File    string
	Pos     Pos
	Warning bool
	Message string
	// Decl and Attr say what it is about, where that is known.
	Decl *Decl
	Attr string
}

// Error gives the problem as FILE:LINE:COLUMN: message, less the parts that are unknown.
func (p Problem) Error() string {
	var where []string
	if p.File != "" {
		where = append(where, p.File)
	}
	if p.Pos.Line > 0 {
		where = append(where, fmt.Sprintf("%d:%d", p.Pos.Line, max(p.Pos.Column, 1)))
	}
	message := p.Message
	if p.Warning {
		message = "warning: " + message
	}
	if len(where) == 0 {
		return message
	}
	return strings.Join(where, ":") + ": " + message
}

// Problems is a list of problems, in file order. Functions that fail on a net return one as
// their error.
type Problems []Problem

// Error gives the problems, one a line.
func (ps Problems) Error() string {
	lines := make([]string, len(ps))
	for i, p := range ps {
		lines[i] = p.Error()
	}
	return strings.Join(lines, "\n")
}

// Err returns the problems that are not warnings, or nil if there is none.
func (ps Problems) Err() error {
	var errs Problems
	for _, p := range ps {
		if !p.Warning {
			errs = append(errs, p)
		}
	}
	if errs == nil {
		return nil
	}
	return errs
}
