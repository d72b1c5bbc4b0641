package compiled

import (
	"slices"

	"tokenwarp/internal/lex"
	"tokenwarp/internal/term"
)

// maxTerms bounds the first tokens of a place that holds terms, which are objects and not a count.
const maxTerms = 100_000_000

var queues = map[string]Queue{"fifo": FIFO, "lifo": LIFO, "random": RandomOrder, "shared": Shared}

func (c *compiler) place(p *Place, s *scope) {
	get := func(key string) field { return attribute(p.Decl, key, s) }
	p.Capacity, p.Servers = c.bound(get("capacity"), 0, Unbounded), c.bound(get("servers"), 1, Unbounded)
	queue := queues[c.choice(get("queue"))]
	if f := get("delay"); f.text == "" {
		c.unused(get("servers"), "the place has no delay")
		c.unused(get("queue"), "the place has no delay")
	} else if d := c.delay(f); d != nil {
		c.placeDelay(p, d, f)
		p.Queue = max(queue, FIFO)
	}
	if p.Sort = c.sort(get("sort")); p.Sort == nil {
		return
	}
	p.Plain, p.Initial = p.Sort.Kind == term.KindDot, c.marking(get("tokens"), p.Sort)
	if limit := c.marking(get("limit"), p.Sort); limit != nil && p.Plain {
		p.Capacity = min(p.Capacity, total(limit))
	} else if limit != nil {
		p.Limit = newBag(limit).tokens
	}
	c.checkRoom(p, get("tokens"))
}

func (c *compiler) unused(f field, why string) {
	if f.text != "" {
		c.warnf(f, "this has no effect, since %s", why)
	}
}

func (c *compiler) placeDelay(p *Place, d *delay, f field) {
	var frame term.Frame
	for _, t := range d.args {
		if v := frame.Unbound(t, false); v != nil {
			c.fault(f, term.Faultf(v.At, "the variable %s has no value here; a place's delay may use params and #P", lex.Quote(v.Var.Name)))
			return
		}
	}
	p.Delay, p.Counted = d.compile(&frame), counted(d.args...)
}

// marking reads a constant multiset. It returns nil only if the field is empty or has a fault.
func (c *compiler) marking(f field, sort *term.Sort) []term.Tokens {
	return memo(c, c.markings, f, sort, func(x *term.Syntax) ([]term.Tokens, *term.Fault) {
		if x.Is("all") {
			return c.everyValue(sort)
		}
		summands, fault := c.sig.Multiset(x, sort, false, f.scope)
		tokens := make([]term.Tokens, 0, len(summands))
		for _, s := range summands {
			for _, t := range []*term.Term{s.Count, s.Term} {
				if fault := term.NotConstant(t); fault != nil {
					return nil, fault
				}
			}
			next := term.Tokens{Value: term.Dot, Count: s.Count.Value.Int()}
			if s.Term != nil {
				next.Value = s.Term.Value
			}
			if last := len(tokens) - 1; last >= 0 && tokens[last].Value.Equal(next.Value) {
				tokens[last].Count = min(tokens[last].Count+next.Count, term.MaxCount)
			} else {
				tokens = append(tokens, next)
			}
		}
		return slices.Clip(tokens), fault
	})
}

func (c *compiler) everyValue(sort *term.Sort) ([]term.Tokens, *term.Fault) {
	values := c.sig.Values(sort)
	if values == nil {
		return nil, term.Faultf(0, "all needs a finite sort of at most %d values, and %s is not one", term.MaxValues, sort)
	}
	tokens := make([]term.Tokens, len(values))
	for i, v := range values {
		tokens[i] = term.Tokens{Value: v, Count: 1}
	}
	return tokens, nil
}

func total(tokens []term.Tokens) int64 {
	sum := int64(0)
	for _, t := range tokens {
		sum = min(sum+t.Count, term.MaxCount)
	}
	return sum
}

func (c *compiler) checkRoom(p *Place, tokens field) {
	switch count := total(p.Initial); {
	case count > p.Capacity:
		c.errorf(tokens, "%d tokens are over the capacity of %d", count, p.Capacity)
	case count > maxTerms && !p.Plain:
		c.errorf(tokens, "a place can start with at most %d terms, and this is %d", maxTerms, count)
	case p.Limit != nil:
		limit := newBag(p.Limit)
		for _, t := range newBag(p.Initial).tokens {
			if room := limit.count(t.Value); t.Count > room {
				c.errorf(tokens, "%d'%s is over the place's limit, which has room for %d of that term", t.Count, t.Value.Brief(), room)
			}
		}
	}
}

// bag lists each term once, in the order of first mention.
type bag struct {
	tokens []term.Tokens
	at     map[string]int
}

func wire(v term.Value) string { return string(term.Append(nil, v)) }

func newBag(tokens []term.Tokens) bag {
	b := bag{tokens: []term.Tokens{}, at: map[string]int{}}
	for _, t := range tokens {
		if i, known := b.at[wire(t.Value)]; known {
			b.tokens[i].Count = min(b.tokens[i].Count+t.Count, term.MaxCount)
		} else {
			b.at[wire(t.Value)], b.tokens = len(b.tokens), append(b.tokens, t)
		}
	}
	return b
}

func (b bag) count(v term.Value) int64 {
	if i, known := b.at[wire(v)]; known {
		return b.tokens[i].Count
	}
	return 0
}
