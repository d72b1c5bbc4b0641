package model

// Attribute describes an attribute that a declaration may have.
type Attribute struct {
	Key string
	// Help is a sentence or two for a person who fills it in.
	Help string
	// Default is what holds when it is absent, or "" if that has no short name.
	Default string
	// Choices lists every value, if there are few.
	Choices []string
	// Drawing is true if it changes only the picture.
	Drawing bool
}

var (
	firings = []string{"hold", "race"}
	queues  = []string{"fifo", "lifo", "random", "shared"}

	atAttribute     = Attribute{Key: "at", Help: "Position of the centre: x, y.", Drawing: true}
	labelAttribute  = Attribute{Key: "label", Help: "How far the label was moved: dx, dy.", Drawing: true}
	viaAttribute    = Attribute{Key: "via", Help: "Bend points: (x, y), (x, y).", Drawing: true}
	moduleAttribute = Attribute{Key: "module", Help: "The group that the node belongs to, for partitioning by modules."}
	sortAttribute   = Attribute{Key: "sort", Help: "The sort of the tokens: Dot, Bool, Int, Real, String, (A, B), List(A), 0..7 or a declared sort.", Default: "Dot"}

	inputAttributes = []Attribute{
		{Key: "ic", Help: "Input condition: the tokens that the place must hold.", Default: "as dt"},
		{Key: "dt", Help: "Destroyed tokens: what a firing takes. none only reads, and all empties the place.", Default: "as ic, or 1"},
		{Key: "weight", Help: "Multiplies the transition's weight in a conflict. To take several tokens, use dt.", Default: "1"},
	}
	outputAttributes = []Attribute{
		{Key: "ct", Help: "Created tokens: what a firing puts.", Default: "1"},
		{Key: "branch", Help: "Each firing uses one of the arcs that have a branch, drawn by this weight."},
	}
)

var attributes = map[Kind][]Attribute{
	KindNet: {
		{Key: "firing", Help: "hold takes the tokens when a delay starts; race leaves them until it ends, as in a GSPN.", Default: "hold", Choices: firings},
		{Key: "conflict", Help: "How transitions that compete for tokens are chosen.", Default: "weighted", Choices: []string{"weighted", "maximal", "trial", "order"}},
		{Key: "resolution", Help: "The length of a tick of the clock. Delays round to it.", Default: "1e-9"},
		{Key: "until", Help: "The time at which a run ends, unless it is given another."},
		{Key: "about", Help: "What the net models, as a quoted string."},
	},
	KindPlace: {
		sortAttribute,
		{Key: "tokens", Help: "The initial marking: a count, or terms such as 2'a ++ b.", Default: "none"},
		{Key: "capacity", Help: "The most tokens that the place can hold.", Default: "inf"},
		{Key: "limit", Help: "The most of each term that it can hold, such as 2'a ++ b. A term not listed has no room."},
		{Key: "delay", Help: "How long an arriving token stays unavailable, such as 2 or exp(rate)."},
		{Key: "servers", Help: "How many tokens can pass through the delay at once: a number or inf.", Default: "inf"},
		{Key: "queue", Help: "The order in which waiting tokens get a server.", Default: "fifo", Choices: queues},
		moduleAttribute, atAttribute, labelAttribute,
	},
	KindTransition: {
		{Key: "delay", Help: "A time, or exp(rate), uniform(a, b), geometric(p), erlang(k, rate), normal(mean, sd), lognormal(mu, sigma), weibull(shape, scale) or triangular(low, mode, high).", Default: "immediate"},
		{Key: "firing", Help: "hold takes the tokens when the delay starts; race leaves them until it ends.", Default: "as the net", Choices: firings},
		{Key: "servers", Help: "How many firings can be in progress at once: a number or inf.", Default: "1"},
		{Key: "queue", Help: "With a queue, a hold transition takes its tokens at once and the job waits for a server.", Choices: queues},
		{Key: "memory", Help: "Whether a disabled race timer is dropped (enabling) or paused (age).", Default: "enabling", Choices: []string{"enabling", "age"}},
		{Key: "priority", Help: "Among competing transitions, the highest goes first.", Default: "0"},
		{Key: "weight", Help: "The relative chance of winning a conflict.", Default: "1"},
		{Key: "tc", Help: "Transition condition: must hold for it to fire, such as n > 0 and #Queue < 5.", Default: "true"},
		{Key: "pick", Help: "Which enabling binding fires: the first, oldest tokens first, or a random one.", Default: "first", Choices: []string{"first", "random"}},
		moduleAttribute, atAttribute, labelAttribute,
	},
	KindArc: append(append(inputAttributes[:3:3], outputAttributes...), viaAttribute, labelAttribute),
	KindInhibitor: {
		{Key: "ic", Help: "The transition is disabled while the place includes these tokens.", Default: "any token"},
		viaAttribute, labelAttribute,
	},
	KindNote:     {{Key: "text", Help: "What the note says, as a quoted string.", Drawing: true}, atAttribute},
	KindPort:     {sortAttribute, atAttribute, labelAttribute},
	KindInstance: {atAttribute, labelAttribute},
}

// Attributes describes the attributes of a kind of declaration. Callers must not change the
// result. An instance also has one for each parameter and port of its module.
func Attributes(kind Kind) []Attribute { return attributes[kind] }

// ArcAttributes is the part of Attributes(KindArc) that suits an arc which leaves a place (an
// input), or else one which leaves a transition.
func ArcAttributes(input bool) []Attribute {
	if input {
		return append(inputAttributes[:3:3], viaAttribute, labelAttribute)
	}
	return append(outputAttributes[:2:2], viaAttribute, labelAttribute)
}
