package term

import (
	"fmt"
	"strings"

	"tokenwarp/internal/lex"
)

// The deepest expression: in brackets or the like, and in all, as in a long sum.
const (
	maxNesting = 1000
	maxHeight  = 100_000
)

// Form tells the nodes of a syntax tree apart.
type Form uint8

// The forms, each with what its Text holds.
const (
	FormInt      Form = iota // digits, perhaps after a minus sign
	FormReal                 // the number as written
	FormName                 // an identifier
	FormQuoted               // a String or a quoted name, without its quotes
	FormKeyword              // _, none, all, true, false or inf
	FormCount                // the place of a #P
	FormCall                 // the name before the arguments
	FormTuple                // nothing
	FormList                 // nothing
	FormOperator             // the operator; "neg" is the minus sign, and "++" and "|" take any number of Args
)

// Syntax is an expression, multiset or sort as written, before names are looked up.
type Syntax struct {
	Form Form
	Text string
	Args []*Syntax
	// At and End are offsets in the text.
	At, End int
	height  int
}

// Is reports whether x is that operator or keyword.
func (x *Syntax) Is(text string) bool {
	return x.Text == text && (x.Form == FormOperator || x.Form == FormKeyword)
}

func (x *Syntax) isName() bool { return x.Form == FormName || x.Form == FormQuoted }

// Fault is a mistake in a text. Its Message is empty if it follows from one already reported.
type Fault struct {
	At      int
	Message string
}

func (f *Fault) Error() string { return f.Message }

// Faultf returns a fault at an offset.
func Faultf(at int, format string, args ...any) *Fault {
	return &Fault{at, fmt.Sprintf(format, args...)}
}

// catch, when deferred, stores the *Fault that the parser or checker panics with.
func catch(fault **Fault) {
	switch p := recover().(type) {
	case nil:
	case *Fault:
		*fault = p
	default:
		panic(p)
	}
}

// Parse reads an expression, a multiset or a sort.
func Parse(text string) (*Syntax, *Fault) {
	return parse(text, func(p *parser) *Syntax { return p.expression(0) })
}

// ParseEquation reads the Text of an eq as the operator "=": left, right, and any condition.
func ParseEquation(text string) (*Syntax, *Fault) {
	return parse(text, func(p *parser) *Syntax {
		args := []*Syntax{p.expression(0)}
		p.expect("=")
		if args = append(args, p.expression(0)); p.accept("when") {
			args = append(args, p.expression(0))
		}
		return p.node(FormOperator, "=", args[0].At, args...)
	})
}

// ParseProfile reads the Text of an op as the operator ":": the sorts of the arguments, and last
// that of the result.
func ParseProfile(text string) (*Syntax, *Fault) {
	return parse(text, func(p *parser) *Syntax {
		var args []*Syntax
		if p.accept("(") {
			args = p.list(")")
		}
		if !p.accept("->") {
			p.expect(":")
		}
		return p.node(FormOperator, ":", 0, append(args, p.expression(0))...)
	})
}

// ParseIndex reads the Index of an array, "i in 0..N-1" or "0..N-1", as the operator "..".
func ParseIndex(text string) (variable string, bounds *Syntax, fault *Fault) {
	bounds, fault = parse(text, func(p *parser) *Syntax {
		if p.tok.IsName() && lex.Skip(text, p.tok.End()).Is("in") {
			variable = p.tok.Name()
			p.next()
			p.next()
		}
		x := p.expression(0)
		if !x.Is("..") {
			panic(Faultf(x.At, "an array needs a range, such as [0..3] or [i in 0..N-1]"))
		}
		return x
	})
	return variable, bounds, fault
}

type parser struct {
	text string
	// tok is the token to read next, and last the one before it.
	tok, last lex.Token
	nesting   int
}

func parse(text string, read func(*parser) *Syntax) (x *Syntax, fault *Fault) {
	defer catch(&fault)
	p := &parser{text: text, tok: lex.Skip(text, 0)}
	whole := read(p)
	if p.tok.Kind != lex.End {
		p.unexpected("an operator or the end")
	}
	return whole, nil
}

func (p *parser) next() { p.last, p.tok = p.tok, lex.Skip(p.text, p.tok.End()) }

func (p *parser) accept(text string) bool {
	if !p.tok.Is(text) {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(`"` + text + `"`)
	}
}

// habits maps the spellings of other languages and of word processors to advice.
var habits = map[string]string{
	"=": "compare with ==", "&&": "write and", "&": "write and", "||": "write or", "!": "write not", "<>": "write !=",
	"%": "write mod", "^": "write pow(a, b)", "−": "write a plain -", "–": "write a plain -", "×": "write *",
	"≤": "write <=", "≥": "write >=", "≠": "write !=", "’": "write a straight '", "‘": "write a straight '", "´": "write a straight '",
	"“": `write a straight "`, "”": `write a straight "`, ",": "join tokens with ++, and put a tuple in brackets",
}

func (p *parser) unexpected(wanted string) {
	t, after := p.tok, lex.Skip(p.text, p.tok.End())
	switch {
	case t.Is(",") && p.last.Kind == lex.Int && after.Kind != lex.Word && after.Start == p.last.End()+1 && after.Text != "":
		panic(Faultf(t.Start, "%s", commaAdvice(p.last.Text, after.Text)))
	case t.Kind == lex.Word && after.Is(":") || t.Is(",") && lex.Skip(p.text, after.End()).Is(":"):
		panic(Faultf(t.Start, "separate attributes with ; or a line end"))
	case t.Kind == lex.Unclosed && t.Text[0] == '"':
		panic(Faultf(t.Start, "this quotation is not closed"))
	case strings.HasPrefix(t.Text, "`"):
		panic(Faultf(t.Start, "a multiplicity is written with a straight ', as in 2'a"))
	case habits[t.Text] != "" && (!t.Is(",") || p.nesting == 0):
		panic(Faultf(t.Start, "unexpected %s; %s", t, habits[t.Text]))
	}
	panic(Faultf(t.Start, "expected %s, found %s", wanted, t))
}

func commaAdvice(whole, fraction string) string {
	advice := fmt.Sprintf("a number has a decimal point, not a comma: write %s.%s", lex.Brief(whole), lex.Brief(fraction))
	if len(fraction) == 3 && whole != "0" {
		advice += fmt.Sprintf(" (or %s%s, if the comma marks thousands)", lex.Brief(whole), fraction)
	}
	return advice
}

// CommaAdvice returns a remark for a message if two neighbours look like one number with a
// decimal comma, and else "".
func CommaAdvice(args []*Syntax) string {
	for i := 1; i < len(args); i++ {
		if a, b := args[i-1], args[i]; a.Form == FormInt && b.Form == FormInt && b.At == a.End+1 {
			return "; " + commaAdvice(a.Text, b.Text)
		}
	}
	return ""
}

func (p *parser) node(form Form, text string, at int, args ...*Syntax) *Syntax {
	x := &Syntax{Form: form, Text: text, Args: args, At: at, End: p.last.End()}
	for _, arg := range args {
		x.height = max(x.height, arg.height+1)
	}
	if x.height > maxHeight {
		panic(Faultf(at, "this expression chains more than %d operators, which is the limit", maxHeight))
	}
	return x
}

// The levels of the prefix operators, among those of precedence.
const (
	levelNot   = 7
	levelMinus = 12
)

var precedence = map[string]int{
	"|": 1, "..": 2, "++": 3, "'": 4, "or": 5, "and": 6,
	"==": 8, "!=": 8, "<": 8, "<=": 8, ">": 8, ">=": 8, "::": 9,
	"+": 10, "-": 10, "*": 11, "/": 11, "div": 11, "mod": 11,
}

// expression reads operators of a higher level than above.
func (p *parser) expression(above int) *Syntax {
	if p.nesting++; p.nesting > maxNesting {
		panic(Faultf(p.tok.Start, "this expression is nested more than %d deep, which is the limit", maxNesting))
	}
	x := p.operand()
	for level := precedence[p.tok.Text]; level > above; level = precedence[p.tok.Text] {
		operator, args := p.tok.Text, []*Syntax{x}
		switch operator {
		case "|", "++":
			for p.accept(operator) {
				args = append(args, p.expression(level))
			}
		case "'", "::":
			p.next()
			args = append(args, p.expression(level-1))
		default:
			p.next()
			args = append(args, p.expression(level))
			if level == precedence["<"] && precedence[p.tok.Text] == level {
				panic(Faultf(p.tok.Start, "comparisons do not chain; write a < b and b < c"))
			}
		}
		x = p.node(FormOperator, operator, x.At, args...)
	}
	p.nesting--
	return x
}

func (p *parser) operand() *Syntax {
	t := p.tok
	switch {
	case t.Kind == lex.Int || t.Kind == lex.Real:
		return p.number("", t.Start)
	case p.accept("-"):
		if p.tok.Kind == lex.Int || p.tok.Kind == lex.Real {
			return p.number("-", t.Start)
		}
		return p.node(FormOperator, "neg", t.Start, p.expression(levelMinus))
	case p.accept("+"):
		return p.expression(levelMinus)
	case p.accept("not"):
		return p.node(FormOperator, "not", t.Start, p.expression(levelNot))
	case p.accept("if"):
		condition := p.expression(0)
		p.expect("then")
		yes := p.expression(0)
		p.expect("else")
		return p.node(FormOperator, "if", t.Start, condition, yes, p.expression(precedence[".."]))
	case p.accept("#"):
		return p.count(t.Start)
	case p.accept("["):
		return p.node(FormList, "", t.Start, p.list("]")...)
	case p.accept("("):
		if p.tok.Is(")") {
			p.unexpected("a value")
		}
		args := p.list(")")
		if len(args) == 1 {
			return args[0]
		}
		return p.node(FormTuple, "", t.Start, args...)
	case t.Is("_") || t.Is("none") || t.Is("all") || t.Is("true") || t.Is("false") || t.Is("inf"):
		p.next()
		return p.node(FormKeyword, t.Text, t.Start)
	case !t.IsName() || lex.Reserved(t.Text):
		p.unexpected("a value")
	}
	switch p.next(); {
	case p.accept("("):
		return p.node(FormCall, t.Name(), t.Start, p.list(")")...)
	case t.Kind == lex.Quoted:
		return p.node(FormQuoted, t.Name(), t.Start)
	}
	return p.node(FormName, t.Name(), t.Start)
}

func (p *parser) number(sign string, at int) *Syntax {
	form := FormInt
	if p.tok.Kind == lex.Real {
		form = FormReal
	}
	p.next()
	return p.node(form, sign+p.last.Text, at)
}

func (p *parser) count(at int) *Syntax {
	if !p.tok.IsName() {
		p.unexpected("the name of a place after #")
	}
	path, end := lex.Path(p.text, p.tok)
	p.tok.Text = p.text[p.tok.Start:end]
	p.next()
	return p.node(FormCount, path, at)
}

func (p *parser) list(closing string) []*Syntax {
	var args []*Syntax
	for !p.accept(closing) {
		if len(args) > 0 && !p.accept(",") {
			p.unexpected(`"," or "` + closing + `"`)
		}
		args = append(args, p.expression(0))
	}
	return args
}
