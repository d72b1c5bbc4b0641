// Package hub is what Tokenwarp needs of NATS: an embedded server, streams of bytes that lose
// nothing in silence, a roster of machines and a work queue. It knows nothing of nets or processes.
package hub

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

const (
	loopback    = "127.0.0.1"
	defaultPort = "4222"
)

// Config says how to run a server. Its fields are those of simcore.HubOptions.
type Config struct {
	Listen            string
	Token             string
	CertFile, KeyFile string
	Store             string
}

// Server is a running NATS server with JetStream.
type Server struct {
	URL, Token string

	nats *server.Server
	// scratch is a store that lasts only as long as the server.
	scratch string
}

// Serve starts a server, and returns once it accepts clients.
func Serve(c Config) (*Server, error) {
	host, port, err := splitAddress(cmp.Or(c.Listen, ":"+defaultPort))
	if err != nil {
		return nil, err
	}
	s := &Server{Token: cmp.Or(c.Token, os.Getenv(TokenVariable), rand.Text())}
	options := &server.Options{
		Host: host, Port: cmp.Or(port, server.RANDOM_PORT), Authorization: s.Token, JetStream: true, NoSigs: true,
		MaxPending: 256 << 20, AuthTimeout: connectPatience.Seconds(), TLSTimeout: connectPatience.Seconds(),
	}
	scheme := "nats://"
	if c.CertFile != "" || c.KeyFile != "" {
		if options.TLSConfig, err = loadCertificate(c.CertFile, c.KeyFile); err != nil {
			return nil, err
		}
		scheme = "tls://"
	}
	if options.StoreDir, err = s.chooseStore(c.Store, port); err != nil {
		return nil, fmt.Errorf("the hub has nowhere to keep its queue: %w", err)
	}
	if err := s.start(options); err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot start the hub: %w", err)
	}
	if ip := net.ParseIP(host); ip != nil && ip.IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, host)
	}
	_, bound, _ := net.SplitHostPort(s.nats.Addr().String())
	s.URL = scheme + net.JoinHostPort(host, bound)
	return s, nil
}

// splitAddress reads HOST:PORT. A missing host means loopback: the network is never a default.
func splitAddress(address string) (string, int, error) {
	host, text, err := net.SplitHostPort(address)
	port, portErr := strconv.ParseUint(text, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, fmt.Errorf("cannot listen on %q: write HOST:PORT, such as %s:%s", address, loopback, defaultPort)
	}
	return cmp.Or(host, loopback), int(port), nil
}

func loadCertificate(certFile, keyFile string) (*tls.Config, error) {
	if certFile == "" || keyFile == "" {
		return nil, errors.New("TLS needs both a certificate and its key")
	}
	certificate, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("cannot load the certificate %s with the key %s: %w", certFile, keyFile, err)
	}
	return &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}

// chooseStore gives each port its own folder by default, so that a restarted hub finds its queue
// and two hubs never share one.
func (s *Server) chooseStore(store string, port int) (string, error) {
	if store == "" {
		cache, err := os.UserCacheDir()
		if port == 0 || err != nil {
			s.scratch, err = os.MkdirTemp("", "tokenwarp-hub-")
			return s.scratch, err
		}
		store = filepath.Join(cache, "tokenwarp", "hub-"+strconv.Itoa(port))
	}
	return store, os.MkdirAll(store, 0o700)
}

func (s *Server) start(options *server.Options) (err error) {
	// The server opens its store before its port. Try the port first, lest that store be in use.
	probe, err := net.Listen("tcp", net.JoinHostPort(options.Host, strconv.Itoa(max(options.Port, 0))))
	if err != nil {
		return err
	}
	_ = probe.Close()
	if s.nats, err = server.NewServer(options); err != nil {
		return err
	}
	fatal := make(fatalLog, 1)
	s.nats.SetLogger(fatal, false, false)
	s.nats.Start()
	for range 600 {
		if len(fatal) > 0 {
			return <-fatal
		}
		if s.nats.ReadyForConnections(100 * time.Millisecond) {
			return nil
		}
	}
	return errors.New("it was not ready within a minute")
}

// Close stops the server. Its clients' runs end with an error.
func (s *Server) Close() {
	if s.nats != nil {
		s.nats.Shutdown()
		s.nats.WaitForShutdown()
	}
	if s.scratch != "" {
		_ = os.RemoveAll(s.scratch)
	}
}

// fatalLog catches the reason for a failed start, which the server tells only its log.
type fatalLog chan error

func (l fatalLog) Fatalf(format string, v ...any) {
	select {
	case l <- fmt.Errorf(format, v...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
