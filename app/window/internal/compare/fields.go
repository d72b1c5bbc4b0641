package compare

import (
	"slices"

	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/simcore"
)

func (f *form) addMain() {
	for i, label := range []string{"Vary", "And vary"} {
		axis := &f.axes[i]
		axis.parameter = f.pick(nil, sweeping, label, true, "The parameter to vary.")
		axis.parameter.about = func(name string) string { return f.declared[name] }
		axis.values = f.entry(nil, sweeping, "    over", "", "A range and its step, as in 0.1..0.9:0.1, or a list, as in 1, 2, 5.")
		axis.parameter.onChanged = func() {
			axis.values.SetText(valuesAround(f.declared[axis.parameter.first()]))
			f.showFields()
		}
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
	f.precision = f.entry(in, always, "Precision", "e.g. Queue=5%", "Stops early once a half-width is this share of the mean: Queue=5%, or Queue.wait=5% for a token's time there.")
	f.measures = f.entry(in, always, "Measures", "e.g. #A > 0 and #B == 0", "Conditions whose probability, or expressions whose mean, you want. Name one as in busy = #A > 0, and part them with ;")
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
