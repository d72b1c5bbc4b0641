// Package statespace stores the states of a net, and explores those that it reaches when time and
// priority are ignored.
package statespace

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"tokenwarp/internal/compiled"
	"tokenwarp/internal/term"
	"tokenwarp/model"
	"tokenwarp/simcore/internal/kernel"
)

const (
	// mostTokens keeps counts from overflowing, and mostTerms the list of one place in memory.
	mostTokens = 1 << 61
	mostTerms  = 1 << 22
)

// State is a marking, and whatever else an analysis keeps in lists. Copies share the lists, so a
// list is replaced and never changed.
type State struct {
	// Count holds the visible tokens of each place.
	Count []int64
	Lists [][]int32
}

// Set makes s a copy of from.
func (s *State) Set(from *State) {
	s.Count, s.Lists = append(s.Count[:0], from.Count...), append(s.Lists[:0], from.Lists...)
}

// Space is the states of one net that have been found so far.
type Space struct {
	*Store
	Net   *compiled.Net
	Probe *kernel.Probe
	// ListOf gives the list of each place's terms, or -1 for a plain place.
	ListOf []int
	// Ordered tells the places whose terms are kept oldest first. The others' are sorted.
	Ordered []bool
	// Parent gives the state from which each was first reached.
	Parent []int32

	lists     int
	terms     []term.Value
	numbers   map[uint64][]int32
	termBytes int64
	key       []byte
	loading   []term.Value
}

// NewSpace returns a space with no states.
func NewSpace(net *compiled.Net) *Space {
	s := &Space{
		Store: NewStore(), Net: net, Probe: kernel.NewProbe(net), numbers: map[uint64][]int32{},
		ListOf: make([]int, len(net.Places)), Ordered: make([]bool, len(net.Places)),
	}
	for p := range net.Places {
		if s.ListOf[p] = -1; !net.Places[p].Plain {
			s.ListOf[p] = s.NewList()
		}
	}
	return s
}

// NewList adds a list to every state, and returns its index.
func (s *Space) NewList() int {
	s.lists++
	return s.lists - 1
}

// Bytes returns about how much memory the space takes.
func (s *Space) Bytes() int64 { return s.Store.Bytes() + 8*int64(cap(s.Parent)) + s.termBytes }

// Number returns the number that stands for a term in lists.
func (s *Space) Number(v term.Value) int32 {
	same := s.numbers[v.Hash()]
	for _, n := range same {
		if s.terms[n].Equal(v) {
			return n
		}
	}
	s.numbers[v.Hash()], s.terms = append(same, int32(len(s.terms))), append(s.terms, v)
	s.termBytes += 128 + 24*int64(len(term.Append(nil, v)))
	return int32(len(s.terms) - 1)
}

// Initial returns the initial marking.
func (s *Space) Initial() *State {
	state := &State{make([]int64, len(s.Net.Places)), make([][]int32, s.lists)}
	for p := range s.Net.Places {
		for _, tokens := range s.Net.Places[p].Initial {
			s.Put(state, int32(p), tokens.Value, tokens.Count)
		}
	}
	return state
}

// Put adds visible tokens to a place.
func (s *Space) Put(state *State, p int32, v term.Value, n int64) {
	list, most := s.ListOf[p], int64(mostTokens)
	if list >= 0 {
		most = mostTerms
	}
	if n > most-state.Count[p] {
		panic(s.PlaceProblem(p, "it would hold more than %d tokens", most))
	}
	if state.Count[p] += n; list >= 0 {
		state.Lists[list] = Insert(state.Lists[list], s.Number(v), int(n), s.Ordered[p])
	}
}

// Insert returns a new list with n more of an item: at the end if it is ordered, and else in order.
func Insert(list []int32, item int32, n int, ordered bool) []int32 {
	at := len(list)
	if !ordered {
		at, _ = slices.BinarySearch(list, item)
	}
	longer := append(make([]int32, 0, len(list)+n), list[:at]...)
	for range n {
		longer = append(longer, item)
	}
	return append(longer, list[at:]...)
}

// Without returns a new list that lacks the item at an index.
func Without(list []int32, i int) []int32 { return slices.Concat(list[:i], list[i+1:]) }

// Take removes tokens of the state that was loaded from it, or from a copy. No term may have been
// added to their places, or removed, since.
func (s *Space) Take(state *State, taken []kernel.Take) {
	for i, take := range taken {
		state.Count[take.Place] -= take.Count
		list := s.ListOf[take.Place]
		if list < 0 || slices.ContainsFunc(taken[:i], func(t kernel.Take) bool { return t.Place == take.Place }) {
			continue
		}
		left := slices.Clone(state.Lists[list])
		for _, t := range taken[i:] {
			if t.Place == take.Place {
				left[t.Position()] = -1
			}
		}
		state.Lists[list] = slices.DeleteFunc(left, func(n int32) bool { return n < 0 })
	}
}

// Load shows a state's marking to the probe.
func (s *Space) Load(state *State) {
	for p, list := range s.ListOf {
		s.loading = s.loading[:0]
		if list >= 0 {
			for _, n := range state.Lists[list] {
				s.loading = append(s.loading, s.terms[n])
			}
		}
		s.Probe.SetTokens(int32(p), state.Count[p], s.loading)
	}
}

// Pack returns a state's key, which the next call overwrites. Lists are packed as runs.
func (s *Space) Pack(state *State) []byte {
	key := s.key[:0]
	for _, n := range state.Count {
		key = binary.AppendUvarint(key, uint64(n))
	}
	for _, list := range state.Lists {
		for len(list) > 0 {
			run := 1
			for run < len(list) && list[run] == list[0] {
				run++
			}
			key, list = binary.AppendUvarint(binary.AppendUvarint(key, uint64(run)), uint64(list[0])), list[run:]
		}
		key = append(key, 0)
	}
	s.key = key
	return key
}

// Unpack reads a stored state.
func (s *Space) Unpack(id int32, into *State) {
	key := s.Key(id)
	next := func() uint64 {
		n, size := binary.Uvarint(key)
		key = key[size:]
		return n
	}
	into.Count, into.Lists = into.Count[:0], into.Lists[:0]
	for range s.ListOf {
		into.Count = append(into.Count, int64(next()))
	}
	var items []int32
	for range s.lists {
		for run := next(); run > 0; run = next() {
			for item := int32(next()); run > 0; run-- {
				items = append(items, item)
			}
		}
		into.Lists, items = append(into.Lists, slices.Clip(items)), items[len(items):]
	}
}

// Reach returns the number of a packed state, and notes its parent if it is new.
func (s *Space) Reach(key []byte, from int32) int32 {
	id, fresh := s.Add(key)
	if fresh {
		s.Parent = append(s.Parent, from)
	}
	return id
}

// Describe spells a marking out, as in "Buffer: 2'a ++ b; Free: 2".
func (s *Space) Describe(state *State) string {
	var places []string
	for p, n := range state.Count {
		if n == 0 {
			continue
		}
		text := strconv.FormatInt(n, 10)
		if s.ListOf[p] >= 0 {
			text = s.multiset(state.Lists[s.ListOf[p]])
		}
		places = append(places, s.Net.Places[p].Name+": "+text)
	}
	if places == nil {
		return "no tokens"
	}
	return strings.Join(places, "; ")
}

func (s *Space) multiset(sorted []int32) string {
	var summands []string
	for len(sorted) > 0 {
		run, _ := slices.BinarySearch(sorted, sorted[0]+1)
		text := s.terms[sorted[0]].Brief()
		if run > 1 {
			text = fmt.Sprintf("%d'%s", run, text)
		}
		summands, sorted = append(summands, text), sorted[run:]
	}
	return strings.Join(summands, " ++ ")
}

// PlaceProblem returns an error at a place.
func (s *Space) PlaceProblem(p int32, format string, args ...any) model.Problems {
	return s.problem("place", s.Net.Places[p].Name, s.Net.Places[p].Decl, fmt.Sprintf(format, args...))
}

// TransitionProblem returns an error at a transition.
func (s *Space) TransitionProblem(t int32, format string, args ...any) model.Problems {
	return s.problem("transition", s.Net.Transitions[t].Name, s.Net.Transitions[t].Decl, fmt.Sprintf(format, args...))
}

func (s *Space) problem(kind, name string, d *model.Decl, text string) model.Problems {
	return model.Problems{{File: s.Net.File, Pos: d.Pos, Decl: d, Message: kind + " " + model.Quote(name) + ": " + text}}
}

type halt struct{ error }

// Halt ends an analysis from within the successors of one state, which may be very many, unless
// the error is nil.
func Halt(err error) {
	if err != nil {
		panic(halt{err})
	}
}

// Catch, when deferred, turns a Halt, a panic of the probe, or one with model.Problems, into an error.
func (s *Space) Catch(err *error) {
	switch caught := recover().(type) {
	case nil:
	case halt:
		*err = caught.error
	case model.Problems:
		*err = caught
	default:
		*err = model.Problems{s.Probe.Failure(caught)}
	}
}
