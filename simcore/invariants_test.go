package simcore_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
	"tokenwarp/simcore"
	"tokenwarp/simcore/internal/nettest"
)

func invariantsOf(t *testing.T, text string, limit int) *simcore.Semiflows {
	s, err := simcore.Invariants(t.Context(), nettest.Parse(t, text), simcore.Options{}, limit)
	require.NoError(t, err)
	return s
}

func TestInvariantsOfKanban(t *testing.T) {
	s := invariantsOf(t, benchnets.Kanban(5), 0)
	// One for each cell, and two that swap the cards of the parallel cells; four reworks and the way through.
	require.Len(t, s.Places, 6)
	assert.Len(t, s.Transitions, 5)
	for _, v := range s.Places {
		assert.Len(t, v.Terms, 4)
		assert.EqualValues(t, 5, *v.Tokens)
	}
	assert.True(t, s.Complete)
	assert.Empty(t, s.UncoveredPlaces)
}

func TestInvariantsWeighBranchAndLeaveOut(t *testing.T) {
	s := invariantsOf(t, `place A { tokens: 4 }; place B; place C; place Junk
transition pair; transition split; transition drop; transition flush
arc A -> pair { dt: 2 }; arc pair -> B { branch: 1 }; arc pair -> C { branch: 1 }
arc B -> split; arc split -> A { ct: 2 }; arc C -> drop; arc drop -> B; arc Junk -> flush { ic: 1; dt: all }`, 0)
	assert.Equal(t, "[A + 2·B + 2·C = 4]", fmt.Sprint(s.Places))
	assert.Equal(t, "[pair[to B] + split pair[to C] + split + drop]", fmt.Sprint(s.Transitions))
	assert.Equal(t, []string{"Junk"}, s.UncoveredPlaces)
	assert.Contains(t, s.Notes[0], "Junk; flush")
}

func TestInvariantsStopAtTheLimit(t *testing.T) {
	// A ring of n forks and joins has 2^n minimal place invariants.
	var text strings.Builder
	for i := range 10 {
		fmt.Fprintf(&text, "place A%[1]d; place B%[1]d; transition t%[1]d\narc t%[1]d -> A%[1]d; arc t%[1]d -> B%[1]d; arc A%[1]d -> t%[2]d; arc B%[1]d -> t%[2]d\n", i, (i+1)%10)
	}
	assert.Len(t, invariantsOf(t, text.String(), 0).Places, 1024)
	assert.False(t, invariantsOf(t, text.String(), 100).Complete)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := simcore.Invariants(ctx, nettest.Parse(t, text.String()), simcore.Options{}, 0)
	assert.ErrorIs(t, err, context.Canceled)
}

func TestLEFIsOneSumOnlyOverSafePlaces(t *testing.T) {
	const net = `param n = 1; place A { tokens: n }; place B; place C { tokens: 1 }; place D
transition T1; transition T2; transition T3
arc C -> T1; arc T1 -> D; arc A -> T2; arc D -> T2; arc T2 -> B; arc T2 -> C; arc B -> T3; arc T3 -> A`
	l, err := simcore.CompileLEF(t.Context(), nettest.Parse(t, net), simcore.Options{}, "T2")
	require.NoError(t, err)
	assert.Equal(t, "2 - (#A + #D)", l.Functions[0].Formula)
	assert.EqualValues(t, 1, l.Functions[0].Initial)
	assert.Equal(t, []simcore.Update{{Transition: "T2", Formula: "2 - (#A + #D)", Factor: 2}}, l.Immediate)
	assert.Equal(t, []simcore.Update{{Transition: "T1", Formula: "1 - #C", Factor: -1}, {Transition: "T3", Formula: "1 - #B", Factor: -1}}, l.Projected)

	l, err = simcore.CompileLEF(t.Context(), nettest.Parse(t, net), simcore.Options{Set: map[string]string{"n": "2"}}, "T2")
	require.NoError(t, err)
	assert.Equal(t, []simcore.EnablingFunction{{Formula: "1 - #D", Initial: 1, About: "input"}, {Formula: "1 - #A", Initial: -1, About: "input"}}, l.Functions)
}
