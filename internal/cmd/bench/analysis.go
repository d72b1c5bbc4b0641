package main

import (
	"encoding/json"
	"fmt"
)

func (b *bench) analysisRows() []row {
	return []row{
		{name: "kanban 5, states: time", against: "yardstick, 400 M kanban firings", target: 1, ceiling: true, measure: func() (reading, error) {
			rate, err := b.yardstickRate(kanban)
			if err != nil {
				return reading{}, err
			}
			ours, err := b.exploreKanban()
			limit := 400e6 / rate
			return reading{ours.seconds / limit, fmt.Sprintf("%.2f and %.2f s", ours.seconds, limit)}, err
		}},
		{name: "kanban 5, states: memory in MB", target: 1000, ceiling: true, measure: func() (reading, error) {
			ours, err := b.exploreKanban()
			return reading{figure: ours.megabytes}, err
		}},
	}
}

func (b *bench) exploreKanban() (t timing, err error) {
	path, err := b.file(kanban)
	if err != nil {
		return t, err
	}
	if t, err = timed(b.program, "states", path, "--json"); err != nil {
		return t, err
	}
	var size struct{ States, Edges int64 }
	if err = json.Unmarshal(t.output, &size); err == nil && (size.States != 2_546_432 || size.Edges != 24_460_016) {
		err = fmt.Errorf("it found %d states and %d edges", size.States, size.Edges)
	}
	return t, err
}
