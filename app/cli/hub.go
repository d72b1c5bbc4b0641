package cli

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"tokenwarp/simcore"
)

const tokenVariable = "TOKENWARP_TOKEN"

func workerCommand() *cobra.Command {
	var offer simcore.Offer
	cmd := &cobra.Command{
		Use:   "worker --hub URL",
		Short: "Offer this machine's cores to the runs of a hub",
		Long: `Join a hub, and lend this machine's cores to its runs until stopped. The secret is
in ` + tokenVariable + `. On one machine a run starts its own workers, and needs no hub.`,
		Example: "  " + tokenVariable + "=secret tokenwarp worker --hub nats://192.0.2.1:4222 --cores 4",
		Args:    arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if offer.Hub == "" {
				return usagef("worker needs --hub URL; on one machine, a run starts its own workers")
			}
			offer.Log = func(line string) { fmt.Fprintln(cmd.ErrOrStderr(), printable(line)) }
			if err := simcore.OfferCores(cmd.Context(), offer); err != nil {
				return err
			}
			return stopped(cmd.Context())
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&offer.Hub, "hub", "", "the hub's `URL`, as nats://HOST:PORT")
	flags.IntVar(&offer.Cores, "cores", 0, "lend at most `N` workers at once (default: the whole machine)")
	flags.StringVar(&offer.Name, "name", "", "the `NAME` under which runs show this machine (default: its host name)")
	return cmd
}

// stopped is how a server ends. To be terminated is its normal end.
func stopped(ctx context.Context) error {
	if cause := context.Cause(ctx); !errors.Is(cause, errTerminated) {
		return cause
	}
	return nil
}

func hubCommand() *cobra.Command {
	var options simcore.HubOptions
	var status string
	cmd := &cobra.Command{
		Use:   "hub",
		Short: "Serve as the meeting point of workers on many machines",
		Long: `Run a NATS server at which runs meet the machines that offer their cores. It
demands the secret in ` + tokenVariable + `; if that is not set, it makes one and prints it.`,
		Example: `  tokenwarp hub --listen 192.0.2.1:4222
  tokenwarp hub --listen 0.0.0.0:4222 --tls-cert hub.pem --tls-key hub.key
  tokenwarp hub --status nats://192.0.2.1:4222`,
		Args: arguments(),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if status != "" {
				return hubStatus(cmd, status)
			}
			return serveHub(cmd, options)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&options.Listen, "listen", "", "listen on `HOST:PORT` (default 127.0.0.1:4222)")
	flags.StringVar(&options.CertFile, "tls-cert", "", "demand TLS, with the certificate in this PEM `FILE`")
	flags.StringVar(&options.KeyFile, "tls-key", "", "the PEM `FILE` of the certificate's key")
	flags.StringVar(&options.Store, "store", "", "keep the work queue in `DIR` (default: in the user's cache)")
	flags.StringVar(&status, "status", "", "list the machines that have joined the hub at `URL`, and exit")
	cmd.MarkFlagsRequiredTogether("tls-cert", "tls-key")
	cmd.MarkFlagsMutuallyExclusive("status", "listen")
	return cmd
}

func serveHub(cmd *cobra.Command, options simcore.HubOptions) error {
	hub, err := simcore.StartHub(options)
	if err != nil {
		return err
	}
	defer hub.Close()
	fmt.Fprintln(cmd.OutOrStdout(), "Listening on", hub.URL())
	if os.Getenv(tokenVariable) == "" {
		fmt.Fprintf(cmd.OutOrStdout(), "Give workers and runs this secret:\n  export %s=%s\n", tokenVariable, hub.Token())
	}
	<-cmd.Context().Done()
	return stopped(cmd.Context())
}

func hubStatus(cmd *cobra.Command, url string) error {
	machines, err := simcore.Machines(cmd.Context(), url, "")
	if err != nil {
		return err
	}
	p, t := newPrinter(cmd.OutOrStdout()), newTable("<machine", "cores", "free", "<version")
	for _, m := range machines {
		if !m.Usable {
			m.Version += " (another wire format: not usable)"
		}
		t.add(m.Name, whole(m.Cores), whole(m.Free), m.Version)
	}
	if p.table(t); len(machines) == 0 {
		p.paragraph("No machine has joined.")
	}
	return p.Flush()
}

// announceMachines says who has joined the hub that a run is about to use.
func announceMachines(cmd *cobra.Command, o simcore.Options) error {
	machines, err := simcore.Machines(cmd.Context(), o.Hub, o.HubToken)
	for _, m := range machines {
		if m.Usable {
			remark(cmd, "hub", fmt.Sprintf("%s has joined, with %d of %s free", m.Name, m.Free, plural(m.Cores, "core")))
		} else {
			remark(cmd, "hub", fmt.Sprintf("%s has joined, but its version %s has another wire format", m.Name, m.Version))
		}
	}
	return err
}
