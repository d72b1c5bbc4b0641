package compare

import (
	"slices"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/theme"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// kind is what pressing Run does: the work of the command compare, run or sweep.
type kind uint8

const (
	comparing kind = 1 << iota
	single
	sweeping
	always = comparing | single | sweeping
)

func (k kind) String() string {
	switch k {
	case comparing:
		return "Protocols"
	case single:
		return "One run"
	default:
		return "Sweep"
	}
}

func (k kind) about() string {
	switch k {
	case comparing:
		return "Times each protocol against the sequential run, one run at a time."
	case single:
		return "Runs the net for its means, with their confidence intervals."
	default:
		return "Runs the net for each value of one parameter, or of two."
	}
}

// field is a labelled control, shown for some kinds of run.
type field struct {
	label   string
	kinds   kind
	control fyne.CanvasObject
	row     fyne.CanvasObject
	section *section
}

// section is a group of fields that folds away.
type section struct {
	header *widget.Button
	body   *fyne.Container
}

func (s *section) open(open bool) {
	look.SetVisible(s.body, open)
	s.header.SetIcon(theme.MenuExpandIcon())
	if open {
		s.header.SetIcon(theme.MenuDropDownIcon())
	}
}

// form holds the choices for the next run.
type form struct {
	shell    *shell.Shell
	kind     kind
	switches map[kind]*widget.Button
	fields   []*field
	body     *fyne.Container
	scroll   *container.Scroll
	// help explains the field in use, or what is wrong with it.
	help *widget.RichText
	// onSplit reports a new choice of partition, and onEnter that Enter was pressed in a field.
	onSplit, onEnter func()

	protocols, partitions, protocol, partition *picker
	workerCounts, grains, repeats              *look.Entry
	workers, grain, until, seed                *look.Entry
	axes                                       [2]struct {
		parameter *picker
		values    *look.Entry
	}

	warmup, confidence, precision, replications, measures, samples *look.Entry
	distributions, transients                                      *picker

	conflict, room, transport *picker
	defaultDelay              *look.Entry
	parameters                *fyne.Container
	overrides                 map[string]*look.Entry
	declared                  map[string]string
	balance, watch            *widget.Check
	machines                  machines

	// horizon is the net's own, or the default.
	horizon float64
	// syncing is set while the form and the shell's settings are being made alike.
	syncing bool
}

func newForm(s *shell.Shell) *form {
	f := &form{shell: s, switches: map[kind]*widget.Button{}, body: container.NewVBox(), help: look.Hint(""), horizon: simcore.DefaultUntil}
	f.scroll = container.NewVScroll(container.NewPadded(f.body))
	for _, k := range []kind{comparing, single, sweeping} {
		f.switches[k] = widget.NewButton(k.String(), func() { f.setKind(k) })
	}
	f.addMain()
	f.addStatistics(f.addSection("Statistics"))
	f.addNet(f.addSection("Parameters and rules"))
	f.addWorkers(f.addSection("Workers"))
	f.addHub(f.addSection("Other machines"))
	s.OnSettings(f.showSettings)
	f.showSettings()
	f.setKind(comparing)
	return f
}

func (f *form) addMain() {
	for i, label := range []string{"Vary", "And vary"} {
		axis := &f.axes[i]
		axis.parameter = f.pick(nil, sweeping, label, true, "The parameter to vary.")
		axis.parameter.about = func(name string) string { return f.declared[name] }
		axis.values = f.entry(nil, sweeping, "    over", "", "A range and its step, as in 0.1..0.9:0.1, or a list, as in 1, 2, 5.")
		axis.parameter.onChanged = func() { axis.values.SetText(valuesAround(f.declared[axis.parameter.first()])) }
	}
	all := convert[string](simcore.Protocols())
	f.protocols = f.pick(nil, comparing, "Protocols", false, "The sequential run is always made, as the measure of the others.")
	f.protocols.offer(slices.DeleteFunc(slices.Clone(all), func(p string) bool { return p == string(simcore.Sequential) }))
	f.protocols.choose(string(simcore.NullMessages), string(simcore.TimeWarp), string(simcore.Synchronous))
	f.protocol = f.pick(nil, single|sweeping, "Protocol", true, "Every protocol gives the same results; only the time differs.")
	f.protocol.offer(all)
	f.protocols.about, f.protocol.about = aboutProtocol, aboutProtocol

	const splits = "How the net is split into logical processes. The drawing shows the parts."
	f.partitions = f.pick(nil, comparing, "Partitions", false, splits)
	f.partition = f.pick(nil, single|sweeping, "Partition", true, splits)
	f.partitions.about, f.partition.about = aboutPartition, aboutPartition
	f.partitions.onChanged, f.partition.onChanged, f.protocol.onChanged = f.splitChanged, f.splitChanged, f.splitChanged

	f.workerCounts = f.entry(nil, comparing, "Workers", "1, 2, 4 …", "The numbers of worker processes to try, as in 1, 2, 4 or 1..8.")
	f.workers = f.entry(nil, single|sweeping, "Workers", "one a core", "How many worker processes share the work.")
	f.grains = f.entry(nil, comparing, "Grain", "none", "Work added to each firing, to stand for a heavier model. 0 times the net as it is; try a list: 0, 10us, 100us.")
	f.grain = f.entry(nil, single|sweeping, "Grain", "none", "Work added to each firing, to stand for a heavier model, as in 50us.")
	f.repeats = f.entry(nil, comparing, "Repeats", "3", "How often each case is timed. The figures show the median and the spread.")
	f.until = f.entry(nil, always, "Until", "", "The simulated time at which a run ends.")
	f.seed = f.entry(nil, always, "Seed", "1", "One net and one seed give one history, under every protocol.")
	f.seed.OnChanged = f.settingChanged
}

func (f *form) addStatistics(in *section) {
	f.warmup = f.entry(in, always, "Warm-up", "0", "The simulated time before which nothing is measured.")
	f.replications = f.entry(in, single|sweeping, "Replications", "1", "Independent runs, spread over all cores and combined. They give bands to markings over time.")
	f.confidence = f.entry(in, always, "Confidence", "0.95", "The level of every interval.")
	f.precision = f.entry(in, always, "Precision", "Place=5%", "Stops early once a half-width is this share of the mean: Queue=5%, or Queue.wait=5% for a token's time there.")
	f.measures = f.entry(in, always, "Measures", "#A > 0 and #B == 0", "Conditions whose probability, or expressions whose mean, you want. Name one as in busy = #A > 0, and part them with ;")
	f.distributions = f.pick(in, comparing|single, "Distribution of", false, "The places whose share of time at each token count you want.")
	f.transients = f.pick(in, comparing|single, "Over time", false, "The places whose marking is sampled at even steps of time.")
	f.samples = f.entry(in, comparing|single, "Samples", "100", "How many steps of time are sampled.")
}

const asTheNetSays = "as the net says"

func (f *form) addNet(in *section) {
	f.parameters = container.NewVBox()
	in.body.Add(f.parameters)
	f.conflict = f.pick(in, always, "Conflict", true, "How transitions that compete for tokens are chosen. It changes the history.")
	f.conflict.offer([]string{asTheNetSays, "weighted", "maximal", "trial", "order"})
	f.conflict.about = explain(map[string]string{
		"weighted": "one transition, drawn by weight", "maximal": "a maximal set of firings, drawn by weight",
		"trial": "places grant tokens in weighted trials", "order": "each in turn, in declared order",
	})
	f.conflict.onChanged = func() { f.settingChanged("") }
	f.defaultDelay = f.entry(in, always, "Default delay", "none", "The delay of every transition that has none, as in exp(1), for a net that came with no timing.")
	f.defaultDelay.OnChanged = f.settingChanged
}

func (f *form) addWorkers(in *section) {
	f.room = f.pick(in, always, "Room", true, "How the room of a bounded place crosses between processes.")
	f.room.offer([]string{string(simcore.RoomCredit), string(simcore.RoomRequest)})
	f.room.about = explain(map[string]string{
		string(simcore.RoomCredit): "freed room is sent back unasked", string(simcore.RoomRequest): "Djemame's deposit requests and rejections",
	})
	f.transport = f.pick(in, always, "Transport", true, "How workers on one machine exchange messages.")
	f.transport.offer([]string{fastestTransport, string(simcore.SharedMemory), string(simcore.Sockets)})
	f.transport.about = explain(map[string]string{string(simcore.SharedMemory): "rings in shared memory", string(simcore.Sockets): "local sockets"})
	f.balance, f.watch = widget.NewCheck("SimBots balance their load", nil), widget.NewCheck("Watch runs as they go", nil)
	f.balance.Checked, f.watch.Checked = true, true
	in.body.Add(f.balance)
	in.body.Add(f.watch)
}

const fastestTransport = "fastest"

func explain(about map[string]string) func(string) string {
	return func(option string) string { return about[option] }
}

func aboutProtocol(name string) string {
	return map[simcore.Protocol]string{
		simcore.Sequential:         "one process and no messages",
		simcore.NullMessages:       "conservative: waits until it is safe, helped by null messages",
		simcore.DeadlockRecovery:   "conservative: no null messages, but recovers from deadlock",
		simcore.TimeWarp:           "Time Warp: runs ahead, rolls back, and cancels lazily",
		simcore.TimeWarpAggressive: "Time Warp that cancels its messages at once",
		simcore.Synchronous:        "all processes step together, between barriers",
		simcore.TransitionFiring:   "Thomas's Transition Firing Protocol, with conflicts by trial",
		simcore.KumarHarous:        "Kumar and Harous's protocol, with conflicts by order",
		simcore.SimBots:            "conservative actors that move work among themselves",
		simcore.Auto:               "picks a protocol and a partition, and says why",
	}[simcore.Protocol(name)]
}

func aboutPartition(name string) string {
	switch name {
	case "auto":
		return "a part for each worker, balanced by a short pilot run"
	case "modules":
		return "a part for each module"
	case "nodes":
		return "the finest split that the protocol allows"
	}
	return "declared by the net"
}

func (f *form) addSection(title string) *section {
	s := &section{body: container.NewVBox()}
	s.header = widget.NewButton(title, func() {
		if s.open(!s.body.Visible()); s.body.Visible() {
			f.reveal(s.header)
		}
	})
	s.header.Alignment, s.header.Importance = widget.ButtonAlignLeading, widget.LowImportance
	s.open(false)
	f.body.Add(s.header)
	f.body.Add(s.body)
	return s
}

// reveal scrolls a child of the body to the top, as far as the form's length allows.
func (f *form) reveal(o fyne.CanvasObject) {
	f.body.Refresh()
	f.scroll.Refresh()
	f.scroll.ScrollToOffset(fyne.NewPos(0, o.Position().Y))
}

func labelled(label string, control fyne.CanvasObject) fyne.CanvasObject {
	return container.NewBorder(nil, nil, look.Sized(102, 0, look.Line(label)), nil, control)
}

func (f *form) add(in *section, kinds kind, label string, control fyne.CanvasObject) {
	row := labelled(label, control)
	f.fields = append(f.fields, &field{strings.TrimSpace(label), kinds, control, row, in})
	if in == nil {
		f.body.Add(row)
	} else {
		in.body.Add(row)
	}
}

func (f *form) newEntry(placeholder, help string) *look.Entry {
	e := look.NewEntry(placeholder)
	e.OnFocus = func(focused bool) {
		if focused {
			f.say(help, theme.ColorNamePlaceHolder)
		}
	}
	e.OnSubmitted = func(string) { f.onEnter() }
	return e
}

func (f *form) entry(in *section, kinds kind, label, placeholder, help string) *look.Entry {
	e := f.newEntry(placeholder, help)
	f.add(in, kinds, label, e)
	return e
}

func (f *form) pick(in *section, kinds kind, label string, one bool, help string) *picker {
	p := newPicker(f.shell, label, one)
	p.onOpened = func() { f.say(help, theme.ColorNamePlaceHolder) }
	f.add(in, kinds, label, p)
	return p
}

func (f *form) say(text string, colour fyne.ThemeColorName) {
	segment := f.help.Segments[0].(*widget.TextSegment)
	segment.Text, segment.Style.ColorName = text, colour
	f.help.Refresh()
}

func (f *form) setKind(k kind) {
	f.kind = k
	for other, button := range f.switches {
		if button.Importance = widget.LowImportance; other == k {
			button.Importance = widget.MediumImportance
		}
		button.Refresh()
	}
	for _, field := range f.fields {
		look.SetVisible(field.row, field.kinds&k != 0)
	}
	f.showHorizon()
	f.say(k.about(), theme.ColorNamePlaceHolder)
	f.reveal(f.body)
	f.splitChanged()
}

func (f *form) showHorizon() {
	if f.kind == comparing {
		f.until.SetPlaceHolder("enough to time")
	} else {
		f.until.SetPlaceHolder(numberText(f.horizon))
	}
}

func (f *form) splitChanged() {
	if f.onSplit != nil {
		f.onSplit()
	}
}

// complain points at a field and says what is wrong with it.
func (f *form) complain(control fyne.CanvasObject, err error) {
	field := f.fields[slices.IndexFunc(f.fields, func(field *field) bool { return field.control == control })]
	if field.section != nil {
		field.section.open(true)
		f.reveal(field.section.header)
	} else {
		f.reveal(f.body)
	}
	if entry, ok := control.(*look.Entry); ok {
		entry.Edit(f.shell.Window.Canvas())
	}
	f.say(field.label+": "+err.Error()+".", theme.ColorNameError)
}
