package hub

import (
	"cmp"
	"context"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	// TokenVariable names the environment variable that holds the secret.
	TokenVariable = "TOKENWARP_TOKEN"
	// AuthorityVariable names the one that holds the path of a private authority's certificate.
	AuthorityVariable = "TOKENWARP_CA"

	connectPatience = 10 * time.Second
)

// ErrRefused is the cause of a failure to connect that trying again will not mend.
var ErrRefused = errors.New("refused the secret")

// Access is what it takes to reach a hub. An empty Token means the one in the environment.
type Access struct {
	URL, Token string
}

// Conn is a connection to a hub. It never reconnects, as NATS drops what is sent meanwhile.
type Conn struct {
	// Access is complete, so that another process can use it.
	Access Access

	nats   *nats.Conn
	socket net.Conn
	ctx    context.Context
	lose   context.CancelCauseFunc
}

// NormalURL checks a hub's URL, and supplies its scheme and port. Its errors never quote a secret.
func NormalURL(text string) (string, error) {
	if strings.Contains(text, "@") {
		return "", fmt.Errorf("a hub's URL must not hold the secret, which others could see there: put it in %s", TokenVariable)
	}
	if !strings.Contains(text, "://") {
		text = "nats://" + text
	}
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Scheme != "nats" && u.Scheme != "tls" || strings.Trim(u.Path, "/")+u.RawQuery != "" {
		return "", errors.New("write a hub's URL as nats://HOST:PORT or tls://HOST:PORT")
	}
	return u.Scheme + "://" + net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), defaultPort)), nil
}

// Connect reaches a hub. The context bounds only the attempt.
func Connect(ctx context.Context, access Access) (*Conn, error) {
	address, err := NormalURL(access.URL)
	if err != nil {
		return nil, err
	}
	c := &Conn{Access: Access{address, cmp.Or(access.Token, os.Getenv(TokenVariable))}}
	c.ctx, c.lose = context.WithCancelCause(context.Background())
	_, host, _ := strings.Cut(address, "://")
	if c.socket, err = (&net.Dialer{Timeout: connectPatience}).DialContext(ctx, "tcp", host); err != nil {
		return nil, c.explain(cmp.Or(ctx.Err(), err))
	}
	defer context.AfterFunc(ctx, func() { _ = c.socket.Close() })()
	if c.nats, err = nats.Connect(address, c.options()...); err != nil {
		_ = c.socket.Close()
		return nil, c.explain(cmp.Or(ctx.Err(), err))
	}
	return c, nil
}

// dialled hands the library a socket that Conn keeps hold of, to break off a write to a cut link.
type dialled struct {
	socket net.Conn
}

func (d dialled) Dial(string, string) (net.Conn, error) { return d.socket, nil }

func (c *Conn) options() []nats.Option {
	lose := func(err error) { c.lose(fmt.Errorf("lost the hub at %s: %w", c.Access.URL, err)) }
	options := []nats.Option{
		nats.Name("tokenwarp"), nats.Token(c.Access.Token), nats.Timeout(connectPatience),
		nats.SetCustomDialer(dialled{c.socket}), nats.SkipHostLookup(), nats.NoReconnect(), nats.IgnoreDiscoveredServers(),
		nats.PingInterval(3 * time.Second), nats.MaxPingsOutstanding(4), nats.FlusherTimeout(15 * time.Second),
		nats.ClosedHandler(func(nc *nats.Conn) {
			lose(cmp.Or(nc.LastError(), errors.New("the connection closed")))
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) { lose(err) }),
	}
	// A server that someone else runs may want a user and a password instead.
	if user, password, ok := strings.Cut(c.Access.Token, ":"); ok {
		options = append(options, nats.UserInfo(user, password))
	}
	if authority := os.Getenv(AuthorityVariable); authority != "" {
		options = append(options, nats.RootCAs(authority))
	}
	return options
}

func (c *Conn) explain(err error) error {
	_, unknown := errors.AsType[x509.UnknownAuthorityError](err)
	switch refused := strings.Contains(strings.ToLower(err.Error()), nats.AUTHORIZATION_ERR); {
	case refused && c.Access.Token == "":
		return fmt.Errorf("the hub at %s %w: %s is not set", c.Access.URL, ErrRefused, TokenVariable)
	case refused:
		return fmt.Errorf("the hub at %s %w: check %s", c.Access.URL, ErrRefused, TokenVariable)
	case unknown:
		return fmt.Errorf("cannot trust the hub at %s: set %s to the certificate of its authority (%w)", c.Access.URL, AuthorityVariable, err)
	}
	return fmt.Errorf("cannot reach the hub at %s: %w", c.Access.URL, err)
}

// Bound returns a context that also ends, with the cause, when the connection is lost.
func (c *Conn) Bound(parent context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(parent)
	stop := context.AfterFunc(c.ctx, func() { cancel(context.Cause(c.ctx)) })
	return ctx, func() {
		stop()
		cancel(nil)
	}
}

// Close sends what is pending, if the link allows, and disconnects.
func (c *Conn) Close() {
	c.lose(net.ErrClosed)
	defer time.AfterFunc(500*time.Millisecond, func() { _ = c.socket.Close() }).Stop()
	c.nats.Close()
}

// pieceSize is the most that one message carries. Small pieces let heartbeats through a slow link.
func (c *Conn) pieceSize() int { return max(min(int(c.nats.MaxPayload())-512, 128<<10), 1) }

// answer serves requests in JSON on a subject, one at a time, for as long as the connection lasts.
func answer[Question, Answer any](c *Conn, subject string, handle func(Question) Answer) error {
	_, err := c.nats.Subscribe(subject, func(m *nats.Msg) {
		var question Question
		if json.Unmarshal(m.Data, &question) != nil {
			return
		}
		if reply, err := json.Marshal(handle(question)); err == nil {
			_ = m.Respond(reply)
		}
	})
	return err
}
