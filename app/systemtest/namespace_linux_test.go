package systemtest

import (
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"tokenwarp/internal/benchnets"
)

// ip runs the ip command, whose arguments here never hold a space.
func ip(t *testing.T, format string, args ...any) {
	t.Helper()
	output, err := exec.Command("ip", strings.Fields(fmt.Sprintf(format, args...))...).CombinedOutput()
	require.NoError(t, err, string(output))
}

func newNamespace(t *testing.T, name string) host {
	t.Helper()
	name = fmt.Sprintf("tokenwarp-%d-%s", os.Getpid(), name)
	if output, err := exec.Command("ip", "netns", "add", name).CombinedOutput(); err != nil {
		t.Skipf("network namespaces need iproute2 and root: %v %s", err, output)
	}
	t.Cleanup(func() { ip(t, "netns delete %s", name) })
	ip(t, "-n %s link set lo up", name)
	return host{namespace: name}
}

// The hub and the coordinator share one namespace, and each machine has its own, with a link to the
// hub and no route to another machine. Nothing touches this computer's own network.
func TestThreeMachinesInNetworkNamespaces(t *testing.T) {
	if testing.Short() {
		t.Skip("waits out a cut link")
	}
	t.Parallel()
	centre := newNamespace(t, "hub")
	_, port, _ := strings.Cut(strings.TrimPrefix(centre.startHub(t, "0.0.0.0:0"), "nats://"), ":")
	var machines []*process
	for i, name := range []string{"alpha", "beta", "gamma"} {
		edge := newNamespace(t, name)
		ip(t, "-n %s link add name to-%s type veth peer name to-hub netns %s", centre.namespace, name, edge.namespace)
		ip(t, "-n %s address add 192.0.2.%d/30 dev to-%s", centre.namespace, 4*i+1, name)
		ip(t, "-n %s address add 192.0.2.%d/30 dev to-hub", edge.namespace, 4*i+2)
		ip(t, "-n %s link set to-%s up", centre.namespace, name)
		ip(t, "-n %s link set to-hub up", edge.namespace)
		machines = append(machines, edge.join(t, fmt.Sprintf("nats://192.0.2.%d:%s", 4*i+1, port), name))
	}
	url := "nats://127.0.0.1:" + port
	centre.agreesWithSequential(t, url, machines)

	run := centre.start(t, "run", writeNet(t, benchnets.Torus(6)), "--protocol", "cmb", "--workers", "3", "--until", endless, "--hub", url)
	stranded := machines[1].busyWorkers(t, 1)
	ip(t, "-n %s link set to-beta down", centre.namespace)
	assert.Regexp(t, `on beta\) is out of reach: .* a link is cut`, run.ends(t, 1).stderr.String())
	assert.Empty(t, run.stdout.String())
	awaitExit(t, stranded)
}
