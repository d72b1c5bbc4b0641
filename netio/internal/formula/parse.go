package formula

import (
	"fmt"
	"math"
	"strings"

	"tokenwarp/netio/internal/build"
)

const (
	maxDepth = 100
	// MaxText bounds the length of a translated expression.
	MaxText = 1 << 16
)

// Scope says what the names in an expression stand for. Any of its functions may be nil.
type Scope struct {
	// Name gives the value of a bare name.
	Name func(name string) (Value, bool)
	// Count gives the value of #name.
	Count func(name string) (Value, bool)
	// Primary may read an operand in the tool's own syntax, before the common grammar does.
	Primary func(*Parser) (Value, bool)
	// Compare may read the rest of a comparison whose left side is a colour.
	Compare func(p *Parser, left Value) Value
}

// Parser reads expressions from a text.
type Parser struct {
	Scanner
	Scope
	// Whole is true where / between whole numbers drops the remainder.
	Whole bool
	depth int
}

// Error says why an expression cannot be translated.
type Error struct {
	Line    int
	Message string
	// Foreign is true if the expression may be right, but uses what the net language lacks.
	Foreign bool
}

// Fail gives up on a malformed expression. It may be called only under Try.
func (p *Parser) Fail(format string, args ...any) {
	panic(&Error{Line: p.Line, Message: fmt.Sprintf(format, args...)})
}

// Lacks gives up on an expression that uses what the net language lacks.
func (p *Parser) Lacks(what string) { panic(&Error{Line: p.Line, Message: what, Foreign: true}) }

// Try calls read, and returns the reason if a parser gave up under it.
func Try(read func()) (err *Error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case *Error:
			err = r
		default:
			panic(r)
		}
	}()
	read()
	return nil
}

// Read calls read on a text that stands on one line, and checks that it takes all of it. A
// malformed text refuses the file, in a message that starts with what. Read returns what the
// language lacks for the text, or "".
func (s Scope) Read(text, what string, line int, read func(*Parser)) (lacks string) {
	err := Try(func() {
		p := &Parser{Scanner: Scan(text, line), Scope: s}
		read(p)
		if p.Text != "" {
			p.Fail("unexpected %s", p.Token)
		}
	})
	if err == nil {
		return ""
	}
	if !err.Foreign {
		build.Fail(line, "%s, %s: %s", what, build.Show(text), err.Message)
	}
	return err.Message
}

// Translate reads one expression about a node. Where the language lacks something for it, it warns
// and returns 1, or true.
func (s Scope) Translate(b *build.Builder, text string, want Type, what string, about *build.Node, line int) Value {
	v := Number(1)
	lacks := s.Read(text, "the "+what+" of "+build.Show(about.Name), line, func(p *Parser) { v = p.Typed(want) })
	if lacks != "" {
		if v = Number(1); want == Bool {
			v = Truth(true)
		}
		b.Warn(fmt.Sprintf("%s cannot be translated, so the %s was replaced by %s", lacks, what, v.Text), about.Decl)
	}
	return v
}

// Expect moves past a token that must come next.
func (p *Parser) Expect(text string) {
	if !p.Accept(text) {
		p.Fail("expected %q, found %s", text, p.Token)
	}
}

// Word reads a name.
func (p *Parser) Word() string {
	if !p.IsWord() {
		p.Fail("expected a name, found %s", p.Token)
	}
	return p.Next().Text
}

// Nest guards a recursive rule against absurd nesting: defer p.Nest()().
func (p *Parser) Nest() func() {
	if p.depth++; p.depth > maxDepth {
		p.Fail("the expression is nested more than %d deep", maxDepth)
	}
	return func() { p.depth-- }
}

// Typed reads an expression and converts it to a type.
func (p *Parser) Typed(want Type) Value {
	p.Whole = want == Int
	v := p.Expr()
	switch {
	case v.Type == Colour:
		p.Fail("%s is a colour", v.Text)
	case want == Bool:
		return v.AsBool()
	case want == Int:
		return v.AsInt()
	}
	return v.AsNumber()
}

// Expr reads an expression.
func (p *Parser) Expr() Value {
	defer p.Nest()()
	if p.Is("when") && p.Peek().Text != "" {
		return p.cases()
	}
	v := p.or()
	switch {
	case p.Accept("->"):
		return Binary("or", Not(v), p.Expr())
	case p.Accept("<->"):
		return Binary("==", v.AsBool(), p.Expr().AsBool())
	}
	return v
}

// cases reads GreatSPN's "when c : a ; ever b ;".
func (p *Parser) cases() Value {
	defer p.Nest()()
	if p.Accept("ever") {
		v := p.Expr()
		p.Accept(";")
		return v
	}
	p.Expect("when")
	condition := p.Expr()
	p.Expect(":")
	then := p.Expr()
	p.Expect(";")
	return If(condition, then, p.cases())
}

func (p *Parser) bounded(v Value) Value {
	if len(v.Text) > MaxText {
		p.Fail("the expression is longer than %d characters", MaxText)
	}
	return v
}

func (p *Parser) or() Value {
	v := p.and()
	for p.Accept("||", "or", "o") {
		v = p.bounded(Binary("or", v, p.and()))
	}
	return v
}

func (p *Parser) and() Value {
	v := p.not()
	for p.Accept("&&", "&", "and") {
		v = p.bounded(Binary("and", v, p.not()))
	}
	return v
}

func (p *Parser) not() Value {
	defer p.Nest()()
	start := p.Scanner
	if !p.Accept("!", "~", "not") {
		return p.comparison()
	}
	// Before a colour, ! is GreatSPN's old way to write the successor.
	if p.Compare != nil && start.Text == "!" && p.IsWord() {
		if v, ok := p.Name(p.Text); ok && v.Type == Colour {
			p.Scanner = start
			return p.comparison()
		}
	}
	return Not(p.not())
}

// Relation reads a comparison operator and returns it as the net language spells it, or "".
func (p *Parser) Relation() string {
	switch {
	case p.Accept("==", "="):
		return "=="
	case p.Accept("!=", "<>", "/="):
		return "!="
	case p.Is("<", "<=", ">", ">="):
		return p.Next().Text
	}
	return ""
}

func (p *Parser) comparison() Value {
	v := p.Sum()
	if v.Type == Colour && p.Compare != nil {
		return p.Compare(p, v)
	}
	if op := p.Relation(); op != "" {
		return Binary(op, v, p.Sum())
	}
	return v
}

// Sum reads an expression without comparisons.
func (p *Parser) Sum() Value {
	v := p.Product()
	for p.Is("+", "-", "--") {
		op := p.Next().Text
		if op == "--" {
			op = "+"
		}
		v = p.bounded(Binary(op, v, p.Product()))
	}
	return v
}

// Product reads an expression without sums.
func (p *Parser) Product() Value {
	v := p.signed()
	for p.Is("*", "/", "%") && p.Peek().Text != "<" {
		op, right := p.Next().Text, p.signed()
		if op == "%" {
			op, v, right = "mod", v.AsInt(), right.AsInt()
		} else if op == "/" && p.Whole && v.Type == Int && right.Type == Int {
			op = "div"
		}
		v = p.bounded(Binary(op, v, right))
	}
	return v
}

func (p *Parser) signed() Value {
	defer p.Nest()()
	if p.Accept("+") {
		return p.signed()
	}
	if p.Accept("-") {
		v := p.signed().AsNumber()
		v.Text, v.Num, v.loose = "-"+v.Atom(), -v.Num, levelAtom-levelSign
		return v
	}
	v := p.primary()
	if p.Accept("^") {
		return power(v, p.signed())
	}
	return v
}

func (p *Parser) primary() Value {
	if p.Primary != nil {
		if v, ok := p.Primary(p); ok {
			return v
		}
	}
	switch {
	case p.IsNumber():
		x, ok := build.Float(p.Text)
		if !ok {
			p.Fail("%s is too large", p.Token)
		}
		v := Number(x)
		if strings.Contains(p.Next().Text, ".") && p.Is("/") {
			p.Whole = false
		}
		return v
	case p.Accept("("):
		v := p.Expr()
		p.Expect(")")
		return v
	case p.Accept("#"):
		return p.lookUp(p.Count, "place", p.Word())
	case !p.IsWord():
		p.Fail("expected a value, found %s", p.Token)
	}
	return p.named()
}

func (p *Parser) named() Value {
	name := p.Word()
	if p.Name != nil && !p.Is("(") {
		if v, ok := p.Name(name); ok {
			return v
		}
	}
	switch lower := strings.ToLower(name); {
	case p.Is("(", "["):
		return p.call(name)
	case lower == "true" || lower == "false":
		return Truth(lower == "true")
	case lower == "pi":
		return Number(math.Pi)
	}
	return p.lookUp(nil, "parameter or place", name)
}

func (p *Parser) lookUp(find func(string) (Value, bool), what, name string) Value {
	if find != nil {
		if v, ok := find(name); ok {
			return v
		}
	}
	p.Fail("there is no %s %s", what, build.Show(name))
	return Value{}
}

// Arguments reads a list in round or square brackets.
func (p *Parser) Arguments() []Value {
	closing := "]"
	if !p.Accept("[") {
		p.Expect("(")
		closing = ")"
	}
	args := []Value{p.Expr()}
	for p.Accept(",") {
		args = append(args, p.Expr())
	}
	p.Expect(closing)
	return args
}
