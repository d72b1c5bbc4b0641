package worker

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestPulse(t *testing.T) {
	for name, c := range map[string]struct {
		// use is the processor time of each tick, and each what the main loop does in it.
		use   time.Duration
		each  func(*pulse)
		ticks int
	}{
		"beating":           {tick, func(p *pulse) { p.beat(time.Second) }, 0},
		"no promise":        {tick, func(p *pulse) { p.beat(0) }, 0},
		"blocked in Report": {0, func(p *pulse) { p.excused.Store(1) }, 0},
		"looping":           {tick, func(*pulse) {}, 6},
		"deadlocked":        {0, func(*pulse) {}, 6},
		"short of a core":   {tick / 10, func(*pulse) {}, 42},
	} {
		var p pulse
		p.beat(time.Second)
		stuckAt := 0
		for n := 1; n < 100 && stuckAt == 0; n++ {
			c.each(&p)
			if p.check(time.Duration(n)*c.use) != "" {
				stuckAt = n
			}
		}
		assert.Equal(t, c.ticks, stuckAt, name)
	}
}
