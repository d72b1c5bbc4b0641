package term_test

import (
	"fmt"
	"math"
	"math/big"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/netio"
)

const library = `ecat 1
sort Parity = z | s(Parity)
sort Nat = o | next(Nat)
sort Tree = leaf | fork(Tree, Int, Tree)
sort Light = red | green
sort Mood = green | "so so"
sort Digit = 0..9
sort Box = box(Digit, Real, String)
param "half way" = 0.5
var n, k : Int; var d : Digit; var xs : List(Int); var a, b : Tree; var m : Nat
eq s(s(z)) = z
op sum(List(Int)) : Int;       eq sum([]) = 0; eq sum(n :: xs) = n + sum(xs)
op upto(Int) : List(Int);      eq upto(0) = []; eq upto(n) = n :: upto(n - 1)
op peano(Int) : Nat;           eq peano(0) = o; eq peano(n) = next(peano(n - 1))
op ack(Int, Int) : Int
eq ack(0, n) = n + 1
eq ack(k, 0) = ack(k - 1, 1)
eq ack(k, n) = ack(k - 1, ack(k, n - 1))
op even(Int) : Bool;           eq even(n) = n == 0 or odd(n - 1)
op odd(Int) : Bool;            eq odd(n) = n != 0 and even(n - 1)
op same(Int, Int) : Bool;      eq same(n, n) = true; eq same(_, _) = false
op after(Int, Int) : Bool;     eq after(n + 1, n) = true; eq after(_, _) = false
op digit(Int) : Bool;          eq digit(d) = true; eq digit(_) = false
op insert(Int, Tree) : Tree
eq insert(n, leaf) = fork(leaf, n, leaf)
eq insert(n, fork(a, k, b)) = fork(insert(n, a), k, b) when n < k
eq insert(n, fork(a, k, b)) = fork(a, k, insert(n, b))
op double(Tree, Int) : Tree;   eq double(a, 0) = a; eq double(a, n) = double(fork(a, 0, a), n - 1)
op fib(Int) : Int;             eq fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)
op forever(Int) : Int;         eq forever(n) = 1 + forever(n)
op grow(List(Int)) : Int;      eq grow(xs) = grow(append(xs, [1]))
op answer : Int;               eq answer = 42
`

func signature(t require.TestingT, text string) *term.Signature {
	net, _, err := netio.Parse("", []byte(text))
	require.NoError(t, err)
	return term.NewSignature(net.Decls, nil, func(d *model.Decl, f *term.Fault) { require.Fail(t, f.Message, d.Source) })
}

func evaluate(s *term.Signature, text string) (term.Value, error) {
	x, fault := term.Parse(text)
	if fault != nil {
		return term.Value{}, fault
	}
	t, fault := s.Evaluate(x, nil, nil)
	if fault != nil {
		return term.Value{}, fault
	}
	return t.Value, nil
}

func value(t require.TestingT, s *term.Signature, text string) term.Value {
	v, err := evaluate(s, text)
	require.NoError(t, err, text)
	return v
}

func TestExpressions(t *testing.T) {
	s := signature(t, library)
	for text, want := range map[string]string{
		"1 + 2 * 3 - 4 - 5": "-2", "6 / 3": "2.0", "-7 div 2": "-4", "-7 mod 2": "1", "7 mod -2": "-1", "- (2) * 3": "-6",
		"1 + 0.5": "1.5", "0.1 + 0.2": "0.30000000000000004", "-0.0": "0.0", "1e21": "1e+21", "2 == 2.0": "true",
		"-9223372036854775808": "-9223372036854775808", "min(3, 1, 2)": "1", "max(1, 1.5)": "1.5", "abs(-3)": "3",
		"floor(-1.5)": "-2", "ceil(1.5)": "2", "pow(2, 10)": "1024", "pow(4.0, -1.5)": "0.125", "sqrt(9)": "3.0",
		"not 1 < 2 or true and false": "false", "false and 1 div 0 == 1": "false", "if true then 1 else 1 div 0": "1",
		"if 1 > 2 then 0.5 else 1": "1.0", "1 :: 2 :: []": "[1, 2]", "[1, 2.5]": "[1.0, 2.5]", "[[], [1]]": "[[], [1]]",
		"append(tail([1, 2]), [head([3])])": "[2, 3]", "length([])": "0", "[] == [1]": "false", "(1, (true, dot))": "(1, (true, dot))",
		`"a\"b"`: `"a\"b"`, `"red"`: `"red"`, `"half way" * 2`: "1.0", `green < "so so"`: "true", "red < green": "true", "green == red": "false",
		"(1, 9) < (2, 0)": "true", `box(9, 1, "x")`: `box(9, 1.0, "x")`, "s(s(s(z)))": "s(z)", "s(s(z)) == z": "true",
		"sum(upto(100))": "5050", "ack(2, 3)": "9", "ack(ack(1, 0), ack(1, 1))": "9", "even(101)": "false", "answer": "42", "fib(25)": "75025",
		"(same(1, 1), same(1, 2), after(3, 2), after(2, 3), digit(9), digit(10))": "(true, false, true, false, true, false)",
		"insert(1, insert(3, insert(2, leaf)))":                                   "fork(fork(leaf, 1, leaf), 2, fork(leaf, 3, leaf))",
	} {
		require.Equal(t, want, value(t, s, text).String(), text)
	}
}

func TestErrorsInTerms(t *testing.T) {
	for text, want := range map[string]string{
		"abs(-9223372036854775808)": "overflows", "pow(2, 63)": "overflows", "floor(1e300)": "overflows", "1e308 * 10": "not a finite Real",
		"1 / 0": "division by zero", "sqrt(-1)": "not a finite Real", "head(tail([1]))": "the empty list has no head",
		`box(10, 0, "")`: "10 is outside the range of the sort Digit (0..9)", "green": "both Light and Mood",
		"1 < 2 < 3": "do not chain", "1 + true": "expected a number", "[1, true]": "expected the sort Int", "sum(1, 2)": "takes 1 argument",
		"forever(1)": "recursion is too deep", "fib(90)": "200 million steps", "grow([])": "never ends", "double(leaf, 60)": "grown beyond the limit",
	} {
		_, err := evaluate(signature(t, library), text)
		require.ErrorContains(t, err, want, text)
	}
}

func TestLimitIsTheSameAfterAnyEarlierCall(t *testing.T) {
	s := signature(t, library)
	x, _ := term.Parse("if n < 0 then forever(n) else sum(upto(n))")
	checked, _ := s.Check(x, nil, nil)
	var frame term.Frame
	slot := frame.Bind(s.Vars[0])
	run, env := frame.Expr(checked), &term.Env{Vars: make([]term.Value, frame.Slots)}
	for _, n := range []int64{-1, 100_000, -1, 10} {
		env.Vars[slot] = term.Int(n)
		v, err := term.Try(run, env)
		require.Equal(t, n < 0, err != nil)
		require.True(t, n < 0 || v.Int() == n*(n+1)/2)
	}
}

func TestIntegersAgreeWithBigOnes(t *testing.T) {
	s := signature(t, "ecat 1")
	rapid.Check(t, func(t *rapid.T) {
		a, b := rapid.Int64().Draw(t, "a"), rapid.Int64().Filter(func(n int64) bool { return n != 0 }).Draw(t, "b")
		x, y := big.NewInt(a), big.NewInt(b)
		ratio := new(big.Rat).SetFrac(x, y)
		floor := new(big.Int).Div(ratio.Num(), ratio.Denom())
		for op, want := range map[string]*big.Int{
			"+": new(big.Int).Add(x, y), "-": new(big.Int).Sub(x, y), "*": new(big.Int).Mul(x, y),
			"div": floor, "mod": new(big.Int).Sub(x, new(big.Int).Mul(floor, y)),
		} {
			v, err := evaluate(s, fmt.Sprint(a, " ", op, " ", b))
			require.Equal(t, want.IsInt64(), err == nil, op)
			require.True(t, err != nil || v.Int() == want.Int64(), op)
		}
		base, exponent := rapid.Float64Range(0.01, 100).Draw(t, "base"), rapid.Float64Range(-20, 20).Draw(t, "exponent")
		require.InEpsilon(t, math.Pow(base, exponent), value(t, s, fmt.Sprintf("pow(%e, %e)", base, exponent)).Real(), 1e-4)
	})
}

func termText(depth int) *rapid.Generator[string] {
	leaves := rapid.SampledFrom([]string{"0", "-5", "1e-300", "2.5", "true", "dot", `""`, `"é\n"`, "red", "s(z)", "[]", "[1, 2]", "peano(3)", `box(1, 2, "c")`})
	if depth == 0 {
		return leaves
	}
	return rapid.OneOf(leaves, rapid.Map(termText(depth-1), func(x string) string { return "[" + x + ", " + x + "]" }),
		rapid.Map(rapid.SliceOfN(termText(depth-1), 2, 10), func(xs []string) string { return "(" + strings.Join(xs, ", ") + ")" }))
}

func TestTermsSurviveTextAndWire(t *testing.T) {
	here, there := signature(t, library), signature(t, library)
	rapid.Check(t, func(t *rapid.T) {
		v, w := value(t, here, termText(2).Draw(t, "v")), value(t, here, termText(2).Draw(t, "w"))
		require.True(t, v.Equal(value(t, here, v.String())))
		got, rest, err := there.Decode(append(term.Append(nil, v), 7))
		require.NoError(t, err)
		require.Equal(t, []byte{7}, rest)
		require.Equal(t, value(t, there, v.String()).Hash(), got.Hash())
		require.Equal(t, v.String(), got.String())
		require.Equal(t, term.Compare(v, w), -term.Compare(w, v))
		require.Equal(t, v.String() == w.String(), term.Compare(v, w) == 0)
		require.Equal(t, v.String() == w.String(), v.Equal(w))
	})
}

func TestLongTerms(t *testing.T) {
	s := signature(t, library)
	for _, text := range []string{"upto(100000)", "peano(100000)", "[" + strings.Repeat("(1, z), ", 99_999) + "(2, z)]"} {
		v := value(t, s, text)
		w, _, err := s.Decode(term.Append(nil, v))
		require.NoError(t, err)
		require.True(t, v.Equal(w))
		require.Zero(t, term.Compare(v, w))
		require.Greater(t, len(w.String()), 500_000)
		require.Less(t, len(w.Brief()), 100)
	}
}

// Digests are built on hashes, so a change here changes the digest of every net with terms.
func TestHashesNeverChange(t *testing.T) {
	for _, sort := range []string{"data(Int) | stop", "stop | other | data(Int)"} {
		v := value(t, signature(t, "ecat 1\nsort Msg = "+sort), `([data(1), stop], 2.5, "x", true, dot)`)
		require.Equal(t, "231fefc780cd3e89", fmt.Sprintf("%x", v.Hash()))
	}
}

func TestFiniteSorts(t *testing.T) {
	s := signature(t, library)
	for text, want := range map[string]string{
		"Bool": "[false true]", "-1..1": "[-1 0 1]", "Parity": "[z s(z)]", "(Light, 0..1)": "[(red, 0) (red, 1) (green, 0) (green, 1)]",
		"Int": "[]", "Nat": "[]", "Tree": "[]", "List(Bool)": "[]", "Box": "[]", "(0..9999, 0..9999)": "[]",
	} {
		x, _ := term.Parse(text)
		sort, fault := s.Sort(x, nil)
		require.Nil(t, fault)
		require.Equal(t, want, fmt.Sprint(s.Values(sort)), text)
	}
}

func FuzzExpression(f *testing.F) {
	for _, text := range []string{"head([]) + 1", "insert(1, leaf) == leaf", `if 1 < 2.5 then (red, "a") else (green, "")`, "append([], 1 :: tail([2]))", "[head([]), 1.5]"} {
		f.Add(text)
	}
	s := signature(f, library)
	f.Fuzz(func(t *testing.T, text string) {
		if v, err := evaluate(s, text); err == nil {
			w, _, err := s.Decode(term.Append(nil, v))
			require.NoError(t, err)
			require.True(t, v.Equal(w))
		}
	})
}

func FuzzDecode(f *testing.F) {
	s := signature(f, library)
	f.Add(term.Append(nil, value(f, s, `([insert(1, leaf)], "x", 2.5)`)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if v, rest, err := s.Decode(data); err == nil {
			require.Less(t, len(rest), len(data))
			require.NotEmpty(t, v.String())
		}
	})
}
