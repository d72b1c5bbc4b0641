package benchnets

import (
	"os/exec"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"tokenwarp/internal/testfiles"
)

func TestNetsAreThoseOfTheScript(t *testing.T) {
	script := testfiles.Shared(t, "bench/nets")
	python, err := exec.LookPath("python3")
	if err != nil {
		t.Skip("python3 is absent")
	}
	shapes := map[string]func(int) string{"ring": Ring, "torus": Torus, "phold": Phold, "packets": Packets, "skewed": Skewed}
	for name, shape := range shapes {
		for _, k := range []int{8, 40} {
			want, err := exec.Command(python, script, name, strconv.Itoa(k)).Output()
			require.NoError(t, err)
			require.Equal(t, string(want), shape(k), "%s %d", name, k)
		}
	}
}
