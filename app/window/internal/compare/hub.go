package compare

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"fyne.io/fyne/v2"
	"fyne.io/fyne/v2/container"
	"fyne.io/fyne/v2/widget"

	"tokenwarp/app/window/internal/look"
	"tokenwarp/app/window/internal/shell"
	"tokenwarp/simcore"
)

// machines is the part of the form that is about a hub and those who have joined it.
type machines struct {
	shell       *shell.Shell
	hub, secret *look.Entry
	roster      *widget.Label
	start       *widget.Button
	offer       *widget.Check
	// stopHub and stopOffer are set while this window runs a hub, or lends its cores.
	stopHub, stopOffer context.CancelFunc
}

func (f *form) addHub(in *section) {
	m := &f.machines
	m.shell, m.roster = f.shell, look.Paragraph("")
	m.hub = f.entry(in, always, "Hub", "e.g. nats://host:4222", "Runs use the workers that have joined this hub. With none, they stay on this machine.")
	m.secret = f.entry(in, always, "Secret", "TOKENWARP_TOKEN", "The hub's secret. It is never saved, and never shown in a report.")
	m.secret.Password = true
	m.roster.Hide()
	m.start = widget.NewButton("Start a hub…", m.toggleHub)
	m.offer = widget.NewCheck("Offer this machine's cores", m.setOffer)
	in.body.Add(container.NewGridWithRows(1, widget.NewButton("Who has joined?", m.list), m.start))
	in.body.Add(m.offer)
	in.body.Add(m.roster)
}

func (m *machines) say(text string, importance widget.Importance) {
	setText(m.roster, text, importance)
	m.roster.Show()
}

// list shows who has joined the hub.
func (m *machines) list() {
	url, token := text(m.hub), text(m.secret)
	if url == "" {
		m.say("Give a hub's address, or start one here.", widget.MediumImportance)
		return
	}
	var joined []simcore.Machine
	m.shell.Go("Asking the hub", func(ctx context.Context, _ *shell.Task) (err error) {
		joined, err = simcore.Machines(ctx, url, token)
		return err
	}, func(err error) {
		if err != nil {
			m.say(err.Error(), widget.DangerImportance)
		} else {
			m.say(rosterText(joined, url), widget.MediumImportance)
		}
	})
}

func rosterText(joined []simcore.Machine, url string) string {
	if len(joined) == 0 {
		return "Nobody has joined yet. On each machine, put the secret in TOKENWARP_TOKEN and run: tokenwarp worker --hub " + url
	}
	lines := make([]string, len(joined))
	for i, machine := range joined {
		if lines[i] = fmt.Sprintf("%s: %d of %d cores free", machine.Name, machine.Free, machine.Cores); !machine.Usable {
			lines[i] = fmt.Sprintf("%s: cannot be used, as it runs version %s", machine.Name, machine.Version)
		}
	}
	return strings.Join(lines, "\n")
}

func (m *machines) toggleHub() {
	if m.stopHub != nil {
		m.offer.SetChecked(false)
		m.stopHub()
		m.stopHub = nil
		m.hub.SetText("")
		m.start.SetText("Start a hub…")
		m.roster.Hide()
		return
	}
	const hint = "Where should it listen? Other machines need this one's network address in place of 127.0.0.1. For TLS, use the command tokenwarp hub."
	m.shell.Prompt("Start a hub", hint, "127.0.0.1:4222", "Start", func(listen string) error {
		if !strings.Contains(listen, ":") {
			return errors.New("write it as HOST:PORT")
		}
		m.startHub(simcore.HubOptions{Listen: listen, Token: text(m.secret)})
		return nil
	})
}

func (m *machines) startHub(o simcore.HubOptions) {
	life, stop := context.WithCancel(m.shell.Context())
	var hub *simcore.Hub
	m.shell.Go("Starting a hub", func(context.Context, *shell.Task) (err error) {
		if hub, err = simcore.StartHub(o); err == nil {
			context.AfterFunc(life, hub.Close)
		}
		return err
	}, func(err error) {
		if err != nil {
			stop()
			m.shell.ShowError("The hub did not start", err)
			return
		}
		m.stopHub = stop
		m.start.SetText("Stop the hub")
		m.hub.SetText(hub.URL())
		m.secret.SetText(hub.Token())
		m.list()
	})
}

func (m *machines) setOffer(on bool) {
	if m.stopOffer != nil {
		m.stopOffer()
		m.stopOffer = nil
	}
	if !on {
		return
	}
	ctx, stop := context.WithCancel(m.shell.Context())
	m.stopOffer = stop
	later := func(f func()) {
		if ctx.Err() == nil {
			fyne.Do(f)
		}
	}
	joined := false
	offer := simcore.Offer{Hub: text(m.hub), Token: text(m.secret), Log: func(string) {
		if !joined {
			joined = true
			later(m.list)
		}
	}}
	go func() {
		if err := simcore.OfferCores(ctx, offer); err != nil {
			later(func() {
				m.offer.SetChecked(false)
				m.say(err.Error(), widget.DangerImportance)
			})
		}
	}()
}
