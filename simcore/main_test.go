package simcore_test

import (
	"testing"

	"tokenwarp/simcore"
)

func TestMain(m *testing.M) {
	simcore.ServeWorker()
	m.Run()
}
