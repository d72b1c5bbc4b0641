package term

import (
	"math"
	"math/bits"
)

func overflow(a int64, op string, b int64) {
	fail("%d %s %d overflows an Int, which has 64 bits", a, op, b)
}

func add(a, b int64) int64 {
	sum := a + b
	if (a^sum)&(b^sum) < 0 {
		overflow(a, "+", b)
	}
	return sum
}

func subtract(a, b int64) int64 {
	difference := a - b
	if (a^b)&(a^difference) < 0 {
		overflow(a, "-", b)
	}
	return difference
}

func multiply(a, b int64) int64 {
	high, low := bits.Mul64(uint64(a), uint64(b))
	if int64(high)-(a>>63&b)-(b>>63&a) != int64(low)>>63 {
		overflow(a, "*", b)
	}
	return int64(low)
}

func divide(a, b int64) int64 {
	if b == 0 {
		fail("division by zero in %d div 0", a)
	}
	if a == math.MinInt64 && b == -1 {
		overflow(a, "div", b)
	}
	if a%b != 0 && a^b < 0 {
		return a/b - 1
	}
	return a / b
}

func modulo(a, b int64) int64 {
	if b == 0 {
		fail("division by zero in %d mod 0", a)
	}
	rest := a % b
	if rest != 0 && rest^b < 0 {
		rest += b
	}
	return rest
}

func power(a, b int64) int64 {
	if b < 0 {
		fail("pow(%d, %d) is no Int; write %d.0 for a Real", a, b, a)
	}
	result := int64(1)
	for ; b > 0; b >>= 1 {
		if b&1 == 1 {
			result = multiply(result, a)
		}
		if b > 1 {
			a = multiply(a, a)
		}
	}
	return result
}

func (f *Frame) intOperation(t *Term) Expr {
	a := f.Expr(t.Args[0])
	switch t.Op {
	case "neg":
		return func(e *Env) Value { return Int(subtract(0, a(e).bits)) }
	case "abs":
		return func(e *Env) Value {
			n := a(e).bits
			if n < 0 {
				n = subtract(0, n)
			}
			return Int(n)
		}
	}
	if x := f.withConstant(t, a); x != nil {
		return x
	}
	b := f.Expr(t.Args[1])
	switch t.Op {
	case "+":
		return func(e *Env) Value { return Int(add(a(e).bits, b(e).bits)) }
	case "-":
		return func(e *Env) Value { return Int(subtract(a(e).bits, b(e).bits)) }
	case "*":
		return func(e *Env) Value { return Int(multiply(a(e).bits, b(e).bits)) }
	case "div":
		return func(e *Env) Value { return Int(divide(a(e).bits, b(e).bits)) }
	case "mod":
		return func(e *Env) Value { return Int(modulo(a(e).bits, b(e).bits)) }
	case "min":
		return func(e *Env) Value { return Int(min(a(e).bits, b(e).bits)) }
	case "max":
		return func(e *Env) Value { return Int(max(a(e).bits, b(e).bits)) }
	}
	return func(e *Env) Value { return Int(power(a(e).bits, b(e).bits)) }
}

// withConstant returns a quicker closure for the common shapes, or nil.
func (f *Frame) withConstant(t *Term, a Expr) Expr {
	k := t.Args[1].Value.bits
	slot, plain := f.plain(t.Args[0])
	switch {
	case !t.Args[1].IsConst():
	case t.Op == "+" && plain && f.local:
		return func(e *Env) Value { return Int(add(e.stack[e.frame+slot].bits, k)) }
	case t.Op == "+" && plain:
		return func(e *Env) Value { return Int(add(e.Vars[slot].bits, k)) }
	case t.Op == "+":
		return func(e *Env) Value { return Int(add(a(e).bits, k)) }
	case t.Op == "-":
		return func(e *Env) Value { return Int(subtract(a(e).bits, k)) }
	case t.Op == "mod":
		return func(e *Env) Value { return Int(modulo(a(e).bits, k)) }
	}
	return nil
}

// finite refuses the results that would make terms unequal to themselves, or times endless.
func finite(x float64, op Op) Value {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		fail("the result of %s is not a finite Real", op)
	}
	return Real(x)
}

func rounded(x float64) Value {
	if math.Abs(x) >= 1<<63 {
		fail("%g overflows an Int, which has 64 bits", x)
	}
	return Int(int64(x))
}

func realOperation(op Op, xs []Expr) Expr {
	a, b := xs[0], xs[len(xs)-1]
	switch op {
	case OpReal:
		return func(e *Env) Value { return Real(float64(a(e).bits)) }
	case "neg":
		return func(e *Env) Value { return Real(-a(e).Real()) }
	case "abs":
		return func(e *Env) Value { return Real(math.Abs(a(e).Real())) }
	case "floor":
		return func(e *Env) Value { return rounded(math.Floor(a(e).Real())) }
	case "ceil":
		return func(e *Env) Value { return rounded(math.Ceil(a(e).Real())) }
	case "sqrt":
		return func(e *Env) Value { return finite(math.Sqrt(a(e).Real()), op) }
	case "+":
		return func(e *Env) Value { return finite(a(e).Real()+b(e).Real(), op) }
	case "-":
		return func(e *Env) Value { return finite(a(e).Real()-b(e).Real(), op) }
	case "*":
		return func(e *Env) Value { return finite(float64(a(e).Real()*b(e).Real()), op) }
	case "min":
		return func(e *Env) Value { return Real(min(a(e).Real(), b(e).Real())) }
	case "max":
		return func(e *Env) Value { return Real(max(a(e).Real(), b(e).Real())) }
	case "pow":
		return func(e *Env) Value { return finite(realPower(a(e).Real(), b(e).Real()), op) }
	}
	return func(e *Env) Value {
		x, y := a(e), b(e)
		if y.Real() == 0 {
			fail("division by zero in %s / 0", x)
		}
		return finite(x.Real()/y.Real(), op)
	}
}

// realPower uses only products and square roots, which every processor rounds alike.
func realPower(x, y float64) float64 {
	whole, fraction := math.Modf(math.Abs(y))
	result := 1.0
	for root := x; fraction > 0 && root != 1; {
		if root, fraction = math.Sqrt(root), fraction+fraction; fraction >= 1 {
			result, fraction = float64(result*root), fraction-1
		}
	}
	for square := x; whole > 0; whole, square = math.Floor(whole/2), float64(square*square) {
		if math.Mod(whole, 2) == 1 {
			result = float64(result * square)
		}
	}
	if y < 0 {
		return 1 / result
	}
	return result
}

// outcomes says whether each comparison holds for less, equal and greater.
var outcomes = map[Op][3]bool{
	"==": {false, true, false}, "!=": {true, false, true},
	"<": {true, false, false}, "<=": {true, true, false},
	">": {false, false, true}, ">=": {false, true, true},
}

func order(a, b int64) int {
	n := 0
	if a >= b {
		n = 1
	}
	if a > b {
		n = 2
	}
	return n
}

func (f *Frame) comparison(t *Term) Expr {
	var truth [3]Value
	for i, holds := range outcomes[t.Op] {
		truth[i] = Bool(holds)
	}
	results := truth
	a, b, k := f.Expr(t.Args[0]), f.Expr(t.Args[1]), t.Args[1].Value.bits
	slot, plain := f.plain(t.Args[0])
	switch scalar, constant := t.Args[0].Sort.Kind <= KindBool, t.Args[1].IsConst(); {
	case scalar && constant && plain && f.local:
		return func(e *Env) Value { return results[order(e.stack[e.frame+slot].bits, k)] }
	case scalar && constant && plain:
		return func(e *Env) Value { return results[order(e.Vars[slot].bits, k)] }
	case scalar && constant:
		return func(e *Env) Value { return results[order(a(e).bits, k)] }
	case scalar:
		return func(e *Env) Value { return results[order(a(e).bits, b(e).bits)] }
	case t.Op == "==" || t.Op == "!=":
		return func(e *Env) Value {
			if e.equal(a(e), b(e)) {
				return results[1]
			}
			return results[0]
		}
	}
	return func(e *Env) Value {
		v, w := a(e), b(e)
		if v.ref != nil && w.ref != nil {
			e.work += int(min(v.ref.size, w.ref.size))
		}
		return results[Compare(v, w)+1]
	}
}

// equal is Equal, with a walk counted as work.
func (e *Env) equal(v, w Value) bool {
	if v.bits != w.bits || v.ref == w.ref || v.ref == nil {
		return v == w
	}
	e.work += int(v.ref.size)
	return sameTree(v.ref, w.ref)
}
