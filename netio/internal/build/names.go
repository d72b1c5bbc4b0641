package build

import (
	"strconv"
	"strings"
	"unicode"

	"tokenwarp/internal/lex"
	"tokenwarp/model"
)

// Names hands out distinct names. The zero Names has given none.
type Names struct {
	// next holds, for each name taken, the last suffix tried for it.
	next map[string]int
}

// Has reports whether a name is taken.
func (ns *Names) Has(name string) bool { return ns.next[name] > 0 }

// Take returns name, with a suffix such as _2 if it is taken already.
func (ns *Names) Take(name string) string {
	if ns.next == nil {
		ns.next = map[string]int{}
	}
	free := name
	for ns.Has(free) {
		ns.next[name]++
		free = name + "_" + strconv.Itoa(ns.next[name])
	}
	ns.next[free] = 1
	return free
}

// Clean puts a name on one line, in NFC.
func Clean(name string) string {
	return lex.Normal(strings.Join(strings.FieldsFunc(name, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r)
	}), " "))
}

// Show quotes a piece of a file for a message.
func Show(text string) string { return strconv.Quote(lex.Brief(text)) }

// settle makes the names of the nodes so far final. A repeated name waits for the others, so that
// its suffix takes no other node's own name.
func (b *Builder) settle() {
	var repeated []*Node
	for _, n := range b.nodes[b.settled:] {
		switch {
		case n.Kind == model.KindNote:
		case b.nodeNames.Has(n.Name):
			repeated = append(repeated, n)
		default:
			b.nodeNames.Take(n.Name)
		}
	}
	for _, n := range repeated {
		n.Name = b.nodeNames.Take(n.Name)
		b.Warn("nodes that shared a name were told apart by a number", n.Decl)
	}
	b.settled = len(b.nodes)
}

const builtIn = " Dot Bool Int Real String List dot head tail length append min max abs pow floor ceil round sqrt log" +
	" exp uniform geometric erlang normal lognormal weibull triangular "

// Symbol returns a new identifier, as like name as may be, for a parameter, sort, colour,
// variable or operation.
func (b *Builder) Symbol(name string) string {
	name = strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, Clean(name))
	if lex.Reserved(name) || strings.Contains(builtIn, " "+name+" ") {
		name += "_"
	}
	if model.Quote(name) != name {
		name = "c" + name
	}
	return b.symbols.Take(name)
}
