// Package formula translates the expressions of other tools into the net language. One grammar
// serves GreatSPN, PIPE, ORIS, TAPAAL and ANDL, since their spellings do not clash.
package formula

import (
	"math"
	"strings"

	"tokenwarp/netio/internal/build"
)

// Type is the sort of a value.
type Type uint8

// The types.
const (
	Int Type = iota
	Real
	Bool
	Colour
)

// How tightly the outermost operator of a text binds.
const (
	levelIf = iota
	levelOr
	levelAnd
	levelNot
	levelCompare
	levelSum
	levelProduct
	levelSign
	levelAtom
)

// Value is an expression in the net language, with what it comes to at the start of a run.
type Value struct {
	Text string
	Type Type
	// Num is its value in the initial marking: 0 or 1 for a Bool, and the rank of a colour.
	Num float64
	// Varies is true if it depends on the marking or on a variable.
	Varies bool
	// Class names the sort of a Colour.
	Class string
	// loose is how much less tightly than a name the text binds.
	loose int
}

// Number returns a literal.
func Number(x float64) Value {
	v := Value{Text: build.Number(x), Num: x}
	if strings.ContainsAny(v.Text, ".e") {
		v.Type = Real
	}
	if x < 0 {
		v.loose = levelAtom - levelSign
	}
	return v
}

// Truth returns true or false.
func Truth(b bool) Value {
	if b {
		return Value{Text: "true", Type: Bool, Num: 1}
	}
	return Value{Text: "false", Type: Bool}
}

// Tokens returns the number of tokens in a place.
func Tokens(b *build.Builder, place *build.Node) Value {
	return Value{Text: b.Count(place), Num: place.Initial, Varies: true}
}

// Atom returns the text, in brackets unless it is a name, a number or a call.
func (v Value) Atom() string { return v.at(levelAtom) }

func (v Value) at(level int) string {
	if levelAtom-v.loose < level {
		return "(" + v.Text + ")"
	}
	return v.Text
}

// AsNumber turns a condition into 0 or 1.
func (v Value) AsNumber() Value {
	if v.Type == Bool {
		return If(v, Number(1), Number(0))
	}
	return v
}

// AsBool turns a number into the condition that it is not 0.
func (v Value) AsBool() Value {
	if v.Type == Bool {
		return v
	}
	return Binary("!=", v, Number(0))
}

// AsInt rounds a Real down.
func (v Value) AsInt() Value {
	if v = v.AsNumber(); v.Type != Real {
		return v
	}
	return Apply("floor", Int, math.Floor(v.Num), v)
}

// Apply returns a call of one of the language's functions.
func Apply(name string, result Type, num float64, args ...Value) Value {
	v := Value{Type: result, Num: num}
	texts := make([]string, len(args))
	for i, a := range args {
		texts[i], v.Varies = a.Text, v.Varies || a.Varies
	}
	v.Text = build.Call(name, texts...)
	return v
}

// Not negates a condition.
func Not(v Value) Value {
	if v = v.AsBool(); v.Text == "true" || v.Text == "false" {
		return Truth(v.Num == 0)
	}
	return Value{Text: "not " + v.Atom(), Type: Bool, Num: 1 - v.Num, Varies: v.Varies, loose: levelAtom - levelNot}
}

// If returns a choice between two values.
func If(condition, then, otherwise Value) Value {
	condition = condition.AsBool()
	v := otherwise
	if condition.Num != 0 {
		v = then
	}
	if condition.Text == "true" || condition.Text == "false" {
		return v
	}
	v.Text = "if " + condition.at(levelOr) + " then " + then.at(levelOr) + " else " + otherwise.Text
	v.Type, v.loose = max(then.Type, otherwise.Type), levelAtom
	v.Varies = condition.Varies || then.Varies || otherwise.Varies
	return v
}

// Max returns the greater of two numbers.
func Max(a, b Value) Value { return extreme("max", max(a.Num, b.Num), a, b) }

// Min returns the lesser of two numbers.
func Min(a, b Value) Value { return extreme("min", min(a.Num, b.Num), a, b) }

func extreme(name string, num float64, a, b Value) Value {
	if a.literal() && b.literal() {
		return Number(num)
	}
	return Apply(name, max(a.Type, b.Type), num, a, b)
}

func (v Value) literal() bool {
	return v.Type == Int && !v.Varies && math.Abs(v.Num) < 1e7 && v.Text == build.Number(v.Num)
}

// Binary applies one of the net language's operators.
func Binary(op string, a, b Value) Value {
	switch op {
	case "and", "or":
		return logical(op, a.AsBool(), b.AsBool())
	case "==", "!=", "<", "<=", ">", ">=":
		if a.Type != Bool || b.Type != Bool || op != "==" && op != "!=" {
			a, b = a.AsNumber(), b.AsNumber()
		}
		holds := Truth(compare(op, a.Num, b.Num))
		if a.literal() && b.literal() {
			return holds
		}
		return infix(a.at(levelSum), op, b, levelCompare, Bool, holds.Num, a.Varies)
	}
	a, b = a.AsNumber(), b.AsNumber()
	num, result, level := arithmetic(op, a.Num, b.Num), max(a.Type, b.Type), levelProduct
	switch {
	case op != "/" && a.literal() && b.literal() && !math.IsNaN(num) && !math.IsInf(num, 0):
		return Number(num)
	case op == "+" && a.Text == "0", op == "*" && a.Text == "1":
		return b
	case (op == "+" || op == "-") && b.Text == "0", op == "*" && b.Text == "1":
		return a
	case op == "+" || op == "-":
		level = levelSum
	case op == "/":
		result = Real
	}
	return infix(a.at(level), op, b, level, result, num, a.Varies)
}

func infix(left, op string, right Value, level int, result Type, num float64, varies bool) Value {
	return Value{
		Text: left + " " + op + " " + right.at(level+1),
		Type: result, Num: num, Varies: varies || right.Varies, loose: levelAtom - level,
	}
}

func logical(op string, a, b Value) Value {
	level, neutral, decisive, num := levelAnd, "true", "false", min(a.Num, b.Num)
	if op == "or" {
		level, neutral, decisive, num = levelOr, "false", "true", max(a.Num, b.Num)
	}
	switch {
	case a.Text == neutral || b.Text == decisive:
		return b
	case b.Text == neutral || a.Text == decisive:
		return a
	}
	return infix(a.at(level), op, b, level, Bool, num, a.Varies)
}

func compare(op string, a, b float64) bool {
	return a < b && (op[0] == '<' || op == "!=") || a > b && (op[0] == '>' || op == "!=") ||
		a == b && op != "!=" && strings.HasSuffix(op, "=")
}

func arithmetic(op string, a, b float64) float64 {
	switch op {
	case "+":
		return a + b
	case "-":
		return a - b
	case "*":
		return a * b
	case "/":
		return a / b
	case "div":
		return math.Floor(a / b)
	}
	return a - b*math.Floor(a/b)
}
