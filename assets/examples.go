// Package assets holds the files that are built into the program.
package assets

import (
	"embed"
	"regexp"
)

//go:embed examples/*.ecat
var exampleFiles embed.FS

// exampleNames is the order of the gallery: teaching nets first, then those of the papers.
var exampleNames = []string{
	"producer-consumer", "queue", "philosophers", "kanban", "ring",
	"producer-consumer-unbounded", "ethernet",
	"pipe", "comm-channel", "central-server", "multiprocessor", "database-all", "database-one",
	"central-server-scaled", "multiprocessor-scaled",
}

// Example is a bundled net.
type Example struct {
	// Name is what the command line calls it, and Title and About are those of its net declaration.
	Name, Title, About string
	// Text is the net as an .ecat file.
	Text []byte
}

// The bundled nets escape nothing in these strings, so listing them needs no parser.
var (
	titleLine = regexp.MustCompile(`(?m)^net "([^"]*)"`)
	aboutLine = regexp.MustCompile(`(?m)^ *about: "([^"]*)"`)
)

// Examples returns the bundled nets, simplest first.
func Examples() []Example {
	examples := make([]Example, len(exampleNames))
	for i, name := range exampleNames {
		examples[i], _ = FindExample(name)
	}
	return examples
}

// FindExample returns the bundled net of that name, and whether there is one.
func FindExample(name string) (Example, bool) {
	text, err := exampleFiles.ReadFile("examples/" + name + ".ecat")
	if err != nil {
		return Example{}, false
	}
	return Example{Name: name, Title: quoted(titleLine, text), About: quoted(aboutLine, text), Text: text}, true
}

func quoted(line *regexp.Regexp, text []byte) string {
	if match := line.FindSubmatch(text); match != nil {
		return string(match[1])
	}
	return ""
}
