package compare

import (
	"sync"
	"time"
)

const (
	shortestFrame  = 60 * time.Millisecond
	longestFrame   = 2 * time.Second
	figureInterval = 500 * time.Millisecond

	// The shares of one core that frames may take. Workers wait for each other, so time taken from
	// one is lost to all: when they fill the cores, the share is what watching costs the run.
	crowdedShare = 0.035
	spareShare   = 0.25
)

// load is what a run asks of this machine.
type load struct {
	// crowded says that it leaves no core free.
	crowded bool
	// elsewhere says that it runs in other processes, so that this one's CPU time is all for show.
	elsewhere bool
}

// pacer spaces frames by what they cost, which is a few milliseconds with a graphics card and ten
// times that without. It is safe on any goroutine.
type pacer struct {
	cpu func() time.Duration
	// settling is how long a press of Run keeps the window painting: its animation, and the new layout.
	settling time.Duration

	mu   sync.Mutex
	cost time.Duration
	// mark is the CPU time at the last frame, and clean says that it has gone on nothing else since.
	mark  time.Duration
	clean bool
}

func newPacer() *pacer {
	return &pacer{cpu: processTime, settling: 400 * time.Millisecond, cost: 25 * time.Millisecond}
}

// observe notes what is running now.
func (p *pacer) observe(l load) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clean = p.clean && l.elsewhere
}

// frame notes that a frame is about to be shown, and learns from the one before.
func (p *pacer) frame() {
	p.mu.Lock()
	defer p.mu.Unlock()
	now := p.cpu()
	if p.clean && now > p.mark {
		p.cost += (now - p.mark - p.cost) / 3
	}
	p.mark, p.clean = now, true
}

func (p *pacer) interval(l load) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	share := spareShare
	if l.crowded {
		share = crowdedShare
	}
	return min(max(time.Duration(float64(p.cost)/share), shortestFrame), longestFrame)
}

// pause returns how long to wait between runs for the figures to be painted.
func (p *pacer) pause() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.clean = false
	return min(50*time.Millisecond+2*p.cost, 200*time.Millisecond)
}
