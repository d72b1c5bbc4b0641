// Tokenwarp is a workbench for timed and algebraic Petri nets, and for their parallel simulation.
package main

import (
	"os"

	"tokenwarp/app"
)

func main() { os.Exit(app.Main(os.Args[1:])) }
