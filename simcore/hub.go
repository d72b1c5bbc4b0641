package simcore

import (
	"context"

	"tokenwarp/simcore/internal/hub"
	"tokenwarp/simcore/internal/worker"
)

// HubOptions say how to run a hub. A zero field means the default.
type HubOptions struct {
	// Listen is HOST:PORT. The default is 127.0.0.1:4222; with port 0 the system picks one.
	Listen string
	// Token is the secret that the hub demands. The default is TOKENWARP_TOKEN, or else a new one.
	Token string
	// CertFile and KeyFile, in PEM, make the hub demand TLS. Clients trust the system's authorities,
	// or else the one whose certificate is the file that TOKENWARP_CA names.
	CertFile, KeyFile string
	// Store is the folder of the work queue. The default is in the user's cache.
	Store string
}

// Hub is a NATS server at which runs meet the machines that offer their cores.
type Hub struct {
	server *hub.Server
}

// StartHub starts a hub in this process, and returns once it listens.
func StartHub(o HubOptions) (*Hub, error) {
	server, err := hub.Serve(hub.Config(o))
	if err != nil {
		return nil, err
	}
	return &Hub{server}, nil
}

// URL returns what to give as Options.Hub and Offer.Hub.
func (h *Hub) URL() string { return h.server.URL }

// Token returns the secret that the hub demands.
func (h *Hub) Token() string { return h.server.Token }

// Close stops the hub. Runs that use it end with an error.
func (h *Hub) Close() { h.server.Close() }

// Offer says which of this machine's cores to offer, and where.
type Offer struct {
	// Hub is the URL of a NATS server, and Token its secret; the default is TOKENWARP_TOKEN.
	Hub, Token string
	// Cores is the most workers to lend at once. The default is the whole machine, which a run may
	// crowd with more workers than cores.
	Cores int
	// Name is how runs show this machine; the default is its host name.
	Name string
	// Log, if set, is told what the machine does, one call at a time.
	Log func(line string)
}

// OfferCores lends worker processes to the runs of a hub until ctx ends, and then returns nil. It
// fails if it cannot join at first or its secret is refused; it rejoins a hub that it has lost.
func OfferCores(ctx context.Context, offer Offer) error {
	if offer.Cores < 0 {
		return &UsageError{Message: "the number of cores cannot be negative"}
	}
	if err := checkHub(offer.Hub); err != nil {
		return err
	}
	return worker.OfferCores(ctx, worker.Offer(offer))
}

// Machine is one that has joined a hub.
type Machine struct {
	Name string `json:"name"`
	// Cores is how many it offers, and Free how many of those are idle.
	Cores int `json:"cores"`
	Free  int `json:"free"`
	// Version is that of its Tokenwarp. Usable is false if that speaks another wire format.
	Version string `json:"version"`
	Usable  bool   `json:"usable"`
}

// Machines returns those that have joined the hub at url, by name. An empty token means
// TOKENWARP_TOKEN.
func Machines(ctx context.Context, url, token string) ([]Machine, error) {
	if err := checkHub(url); err != nil {
		return nil, err
	}
	conn, err := hub.Connect(ctx, hub.Access{URL: url, Token: token})
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	roster, err := conn.Machines(ctx)
	machines := make([]Machine, len(roster))
	for i, m := range roster {
		machines[i] = Machine{Name: m.Name, Cores: m.Cores, Free: max(m.Cores-m.Busy, 0), Version: m.Version, Usable: m.Wire == worker.Wire}
	}
	return machines, err
}

// checkHub returns a UsageError unless url can be that of a hub.
func checkHub(url string) error {
	if _, err := hub.NormalURL(url); err != nil {
		return &UsageError{Message: err.Error()}
	}
	return nil
}

// hubBatch has serveTask do each job on the machines of o.Hub, and calls done once for each, in any
// order. The same bytes, handed over after a batch was cut short, resume it.
func hubBatch(ctx context.Context, o Options, shared []byte, jobs [][]byte, done func(index int, result []byte, err error)) error {
	if err := checkHub(o.Hub); err != nil {
		return err
	}
	return worker.RunBatch(ctx, hub.Access{URL: o.Hub, Token: o.HubToken}, shared, jobs, done)
}
