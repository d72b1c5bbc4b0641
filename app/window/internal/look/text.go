package look

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Capital returns text with a capital first letter.
func Capital(text string) string {
	first, size := utf8.DecodeRuneInString(text)
	if size == 0 {
		return ""
	}
	return string(unicode.ToUpper(first)) + text[size:]
}

// Sentence turns an error's text into a sentence.
func Sentence(text string) string { return Capital(strings.TrimSuffix(text, ".")) + "." }

// Count returns such as "1 place" or "3 places".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// OneLine returns text with no line ends, and cut to at most so many characters.
func OneLine(text string, most int) string {
	runes := []rune(strings.Join(strings.Fields(text[:min(len(text), 8*most)]), " "))
	if len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return string(runes)
}

var flagAdvice = strings.NewReplacer(
	"try --default-delay 'exp(1)'", "set the default delay to exp(1) in Run > Settings",
	"try --conflict trial", "set the conflict policy to trial in Run > Settings",
	"(--set NAME=VALUE)", "in Run > Settings",
	"--default-delay:", "the default delay:",
)

// WithoutFlags rewords a message's advice about the command line for a user of the window.
func WithoutFlags(message string) string { return flagAdvice.Replace(message) }
