package simcore_test

import (
	"context"
	"fmt"
	"log"

	"tokenwarp/netio"
	"tokenwarp/simcore"
)

const machine = `ecat 1
param repair = 2
place Up { tokens: 1 }
place Down
transition fail { delay: 8; firing: race }
transition mend { delay: repair; firing: race }
arc Up -> fail
arc fail -> Down
arc Down -> mend
arc mend -> Up`

// A program that uses a parallel protocol must call ServeWorker at the start of main.
func ExampleRun() {
	net, _, err := netio.Parse("machine.ecat", []byte(machine))
	if err != nil {
		log.Fatal(err)
	}
	for _, protocol := range []simcore.Protocol{simcore.Sequential, simcore.TimeWarp} {
		result, err := simcore.Run(context.Background(), net, simcore.Options{Seed: 1, Until: 1000, Protocol: protocol, Workers: 2})
		if err != nil {
			log.Fatal(err)
		}
		up := result.Places[0]
		fmt.Println(protocol, result.Firings, up.Name, up.Mean)
	}
	// Output:
	// seq 200 Up 0.8
	// tw 200 Up 0.8
}

func ExampleSweep() {
	net, _, err := netio.Parse("machine.ecat", []byte(machine))
	if err != nil {
		log.Fatal(err)
	}
	plan := simcore.SweepPlan{Axes: []simcore.Axis{{Parameter: "repair", Values: []string{"2", "12"}}}}
	series, err := simcore.Sweep(context.Background(), net, simcore.Options{Seed: 1, Until: 1000}, plan)
	if err != nil {
		log.Fatal(err)
	}
	for _, point := range series.Points {
		fmt.Println(point.Values[0], point.Result.Places[0].Mean)
	}
	// Output:
	// 2 0.8
	// 12 0.4
}
