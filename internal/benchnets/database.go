package benchnets

import "fmt"

// DatabaseAll is Thomas's DB All-At-Once for any number of granules; he measured five. All but
// its source is one conflict set, which grows with the square of the granules.
func DatabaseAll(granules int) string {
	return database("all locks at once", granules, func(t *text, class string, first, last int) {
		t.line("arc P%s -> T%[1]s", class)
		for g := first; g <= last; g++ {
			t.line("arc G%d -> T%s", g, class)
		}
	})
}

// DatabaseOne is Thomas's DB One-At-A-Time, which has a conflict set for each granule.
func DatabaseOne(granules int) string {
	return database("one lock at a time", granules, func(t *text, class string, first, last int) {
		waiting := "P" + class
		for g := first; g < last; g++ {
			step := fmt.Sprintf("%s_has%d", class, g)
			t.line("transition T%s { delay: 0 }\nplace P%[1]s", step)
			t.line("arc %s -> T%s\narc G%d -> T%[2]s\narc T%[2]s -> P%[2]s", waiting, step, g)
			waiting = "P" + step
		}
		t.line("arc %s -> T%s\narc G%d -> T%[2]s", waiting, class, last)
	})
}

// database writes a class of transactions for each run of granules, and leaves to acquire how its
// transition gets the request and the locks.
func database(strategy string, granules int, acquire func(t *text, class string, first, last int)) string {
	t := begin(fmt.Sprintf(`"Database, %s" { until: 10000 }`, strategy))
	t.line("param request_rate = %g", 0.15*float64(granules))
	t.line("place RequestP { tokens: 1 }\ntransition RequestT { delay: exp(request_rate) }")
	t.line("arc RequestP -> RequestT\narc RequestT -> RequestP")
	for first := 1; first <= granules; first++ {
		t.line("place G%d { tokens: 1 }", first)
		chance := 1.0
		for last := first; last <= granules; last++ {
			if last < granules {
				chance /= 2
			}
			class, size := fmt.Sprintf("%dto%d", first, last), float64(last-first+1)
			t.line("place P%s\narc RequestT -> P%[1]s { branch: %g }", class, chance)
			t.line("transition T%s { delay: uniform(%g, %g) }", class, 0.5*size, 1.5*size)
			acquire(t, class, first, last)
			for g := first; g <= last; g++ {
				t.line("arc T%s -> G%d", class, g)
			}
		}
	}
	return t.String()
}
