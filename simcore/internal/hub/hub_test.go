package hub

import (
	"bytes"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"io"
	"math/big"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func serve(t testing.TB, c Config) *Server {
	t.Helper()
	s, err := Serve(c)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

func connect(t testing.TB, s *Server) *Conn {
	t.Helper()
	conn, err := Connect(t.Context(), Access{s.URL, s.Token})
	require.NoError(t, err)
	t.Cleanup(conn.Close)
	return conn
}

// foreignServer is a NATS server that someone else has configured.
func foreignServer(t *testing.T, options server.Options, secret string) *Server {
	options.Host, options.Port, options.NoSigs = loopback, server.RANDOM_PORT, true
	s := &Server{Token: secret}
	require.NoError(t, s.start(&options))
	t.Cleanup(s.Close)
	s.URL = s.nats.ClientURL()
	return s
}

func open(t testing.TB, s *Server, own, other string, patience time.Duration) *Stream {
	t.Helper()
	stream, err := connect(t, s).Open("id", own, other, patience)
	require.NoError(t, err)
	t.Cleanup(func() { _ = stream.Close() })
	return stream
}

func streamPair(t testing.TB, s *Server) (a, b *Stream) {
	return open(t, s, "a", "b", time.Minute), open(t, s, "b", "a", time.Minute)
}

func pass(t *testing.T, from, to *Stream, size int) {
	t.Helper()
	sent, got := make([]byte, size), make([]byte, size)
	_, _ = rand.Read(sent)
	go func() { _, _ = from.Write(sent) }()
	_, err := io.ReadFull(to, got)
	require.NoError(t, err)
	require.True(t, bytes.Equal(sent, got))
}

func TestHubIsPrivateByDefault(t *testing.T) {
	t.Setenv(TokenVariable, "")
	s := serve(t, Config{Listen: ":0"})
	assert.True(t, s.nats.Addr().(*net.TCPAddr).IP.IsLoopback())
	assert.GreaterOrEqual(t, len(s.Token), 26)
	_, err := Connect(t.Context(), Access{URL: s.URL})
	assert.ErrorContains(t, err, "TOKENWARP_TOKEN is not set")

	t.Setenv(TokenVariable, "from the environment")
	s = serve(t, Config{Listen: ":0"})
	assert.Equal(t, "from the environment", s.Token)
	connect(t, &Server{URL: s.URL})
}

func TestServeExplainsItsFailures(t *testing.T) {
	taken := serve(t, Config{Listen: ":0"}).nats.Addr().String()
	for want, c := range map[string]Config{
		"cannot start the hub":      {Listen: taken, Store: t.TempDir()},
		"write HOST:PORT":           {Listen: "4222"},
		"such as 127.0.0.1:4222":    {Listen: "localhost:99999"},
		"certificate and its key":   {Listen: ":0", CertFile: "hub.pem"},
		"certificate missing.pem":   {Listen: ":0", CertFile: "missing.pem", KeyFile: "missing.key"},
		"nowhere to keep its queue": {Listen: ":0", Store: filepath.Join(os.Args[0], "store")},
	} {
		_, err := Serve(c)
		assert.ErrorContains(t, err, want)
	}
}

func TestNormalURL(t *testing.T) {
	for text, want := range map[string]string{
		"box": "nats://box:4222", "box:1": "nats://box:1", "tls://[::1]:2/": "tls://[::1]:2",
		"": "", "http://box": "", "nats://box:port": "", "nats://hush@box": "", "me:hush@box": "", "nats://box?token=hush": "",
	} {
		got, err := NormalURL(text)
		if assert.Equal(t, want, got, text); want == "" {
			assert.NotContains(t, err.Error(), "hush")
		}
	}
}

func TestTLSWithAPrivateAuthority(t *testing.T) {
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.ParseIP(loopback)},
	}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(t, err)
	write := func(kind string, der []byte) string {
		path := filepath.Join(t.TempDir(), "file.pem")
		require.NoError(t, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}), 0o600))
		return path
	}
	c := Config{Listen: ":0", CertFile: write("CERTIFICATE", certificate), KeyFile: write("PRIVATE KEY", key)}
	s := serve(t, c)
	require.True(t, strings.HasPrefix(s.URL, "tls://"))

	_, err = Connect(t.Context(), Access{s.URL, s.Token})
	assert.ErrorContains(t, err, "set TOKENWARP_CA")

	t.Setenv(AuthorityVariable, c.CertFile)
	a, b := streamPair(t, s)
	pass(t, a, b, 1000)

	plain := serve(t, Config{Listen: ":0"})
	_, err = Connect(t.Context(), Access{plain.URL, plain.Token})
	assert.ErrorIs(t, err, nats.ErrSecureConnWanted, "one who expects TLS never sends the secret in the clear")
}

func TestAServerWithSmallMessagesUsersAndNoJetStream(t *testing.T) {
	s := foreignServer(t, server.Options{MaxPayload: 2048, Username: "ada", Password: "lovelace"}, "ada:lovelace")
	a, b := streamPair(t, s)
	pass(t, a, b, 3*window)
	pass(t, b, a, 10)
	_, err := connect(t, s).Queue(t.Context(), 1)
	assert.ErrorIs(t, err, ErrNoJetStream)
}

func TestAWriterWaitsForItsReader(t *testing.T) {
	s := serve(t, Config{Listen: ":0"})
	a := open(t, s, "a", "b", time.Minute)
	written := make(chan int)
	go func() {
		n, _ := a.Write(make([]byte, 10*window))
		written <- n
	}()
	time.Sleep(20 * time.Millisecond) // Whatever is sent before the other end opens would be lost.
	b := open(t, s, "b", "a", time.Minute)
	_, err := io.ReadFull(b, make([]byte, window))
	require.NoError(t, err)
	time.Sleep(100 * time.Millisecond)
	require.NoError(t, b.Close())
	assert.LessOrEqual(t, <-written, 2*window+a.conn.pieceSize())
}

func TestADroppedMessageBreaksTheStream(t *testing.T) {
	for _, after := range []string{"a later piece", ""} {
		a, b := streamPair(t, serve(t, Config{Listen: ":0"}))
		pass(t, a, b, 10)
		a.sending.Lock()
		a.sentPieces++ // As if the hub had dropped one.
		a.sending.Unlock()
		_, _ = a.Write([]byte(after))
		got, err := io.ReadAll(b)
		assert.Empty(t, got)
		assert.EqualError(t, err, "the hub dropped message 2 from it")
	}
}

func TestAStreamNoticesEveryEnd(t *testing.T) {
	for want, end := range map[string]func(*Server, *Stream){
		"it has left":   func(_ *Server, a *Stream) { _ = a.Close() },
		"left the hub":  func(_ *Server, a *Stream) { _ = a.conn.socket.Close() },
		"lost the hub":  func(s *Server, _ *Stream) { s.Close() },
		"a link is cut": func(_ *Server, a *Stream) { a.cancel() },
	} {
		s, patience := serve(t, Config{Listen: ":0"}), time.Minute
		if want == "a link is cut" {
			patience = 2 * time.Second
		}
		a, b := open(t, s, "a", "b", time.Minute), open(t, s, "b", "a", patience)
		pass(t, a, b, 10)
		end(s, a)
		_, err := io.ReadAll(b)
		assert.ErrorContains(t, err, want)
		_, err = b.Write([]byte("anyone there?"))
		assert.ErrorContains(t, err, want)
	}
}

func BenchmarkRoundTrip(b *testing.B) {
	near, far := streamPair(b, serve(b, Config{Listen: ":0"}))
	go func() { _, _ = io.Copy(far, far) }()
	ball := make([]byte, 32)
	for b.Loop() {
		_, _ = near.Write(ball)
		_, _ = io.ReadFull(near, ball)
	}
}
