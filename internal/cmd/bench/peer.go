package main

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// agreement is the share by which the two simulators' total throughputs may differ, and
// eachAgreement the same for one transition, which has far fewer firings.
const agreement, eachAgreement = 0.01, 0.1

var (
	peerThroughput = regexp.MustCompile(`Throughput of (\S+) .*\nValue \S+ Mean Value (\S+)`)
	peerEvents     = regexp.MustCompile(`Time required for (\d+) events`)
)

// peerRows compares with GreatSPN's simulator, if there is one.
func (b *bench) peerRows(gspnsim string) (rows []row) {
	if gspnsim == "" {
		return nil
	}
	for _, n := range []net{kanban, ring10, ring1000} {
		rows = append(rows, row{name: n.String() + ", seq", against: "GreatSPN", target: 2, measure: func() (reading, error) {
			return b.againstPeer(gspnsim, n)
		}})
	}
	return rows
}

func (b *bench) againstPeer(gspnsim string, n net) (reading, error) {
	// It runs ten batches of so many firings.
	const batch = "800000"
	ours, err := b.run(n, "")
	if err != nil {
		return reading{}, err
	}
	path, _ := b.file(n)
	name := strings.TrimSuffix(path, ".ecat")
	if _, err := timed(b.program, "convert", path, name+".net"); err != nil {
		return reading{}, err
	}
	theirs, err := timed(gspnsim, name, "-f", "1000", "-t", "1000", "-m", batch, "-M", batch, "-a", "1", "-X", "10", "-s", "1")
	if err != nil {
		return reading{}, err
	}
	events := peerEvents.FindSubmatch(theirs.output)
	if events == nil {
		return reading{}, fmt.Errorf("%s did not say how often it fired", gspnsim)
	}
	gap, err := compareThroughputs(ours, string(theirs.output))
	firings, _ := strconv.ParseFloat(string(events[1]), 64)
	r := rates(ours.rate(), firings/theirs.seconds)
	r.detail += fmt.Sprintf("; throughputs %.2f%% apart", 100*gap)
	return r, err
}

// compareThroughputs returns the share by which the totals differ, or an error if they disagree.
func compareThroughputs(ours outcome, output string) (float64, error) {
	// Every batch prints its estimates, and the last stand.
	theirs := map[string]float64{}
	for _, m := range peerThroughput.FindAllStringSubmatch(output, -1) {
		theirs[m[1]], _ = strconv.ParseFloat(m[2], 64)
	}
	var ourSum, theirSum float64
	for name, t := range ours.Transitions {
		if math.Abs(theirs[name]/t.Throughput-1) > eachAgreement {
			return 0, fmt.Errorf("the throughput of %s is %g here, and %g in GreatSPN", name, t.Throughput, theirs[name])
		}
		ourSum, theirSum = ourSum+t.Throughput, theirSum+theirs[name]
	}
	gap := math.Abs(theirSum/ourSum - 1)
	if gap > agreement {
		return 0, fmt.Errorf("the throughputs add up to %g here, and %g in GreatSPN", ourSum, theirSum)
	}
	return gap, nil
}
