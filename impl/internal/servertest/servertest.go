// Package servertest starts the real server for a test: real TLS, a real
// database, and a clock that the test moves.
package servertest

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/wiring"
)

// The credentials of every test server.
const (
	AdminSecret   = "the-admin-client-secret"
	AdminPassword = "the admin's password"
	SecretKey     = "a secret key that is long enough to pass"
)

// Main is the TestMain of a package that starts servers.
func Main(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	dbtest.Main(m)
}

// Settings are by their documented names. In a value, {addr} stands for the
// listener's address and {port} for its port. An empty value restores the default.
type Settings map[string]string

// Server is a running Postern and a probe on it.
type Server struct {
	*probe.Probe
	Clock  *Clock
	Log    *Log
	Engine db.Engine
	// Addr is where the server listens, which its base address may not say.
	Addr     string
	Settings Settings

	t testing.TB
	// socket keeps the port through a restart.
	socket *os.File
	stop   func()
	db     *db.DB

	unfinishedRoom int
}

// Each runs a test against a new server on each database.
func Each(t *testing.T, test func(t *testing.T, s *Server), settings ...Settings) {
	t.Helper()
	dbtest.Each(t, func(t *testing.T, engine db.Engine) { test(t, Start(t, engine, settings...)) })
}

// One starts a server on SQLite, for a test that has nothing to do with the database.
func One(t *testing.T, settings ...Settings) *Server {
	t.Helper()
	t.Parallel()
	return Start(t, db.SQLite, settings...)
}

// Installation returns the settings of a new installation with an empty, migrated database.
func Installation(tb testing.TB, engine db.Engine) Settings {
	tb.Helper()
	return InstallationOn(tb, dbtest.Migrated(tb, engine))
}

// InstallationOn is Installation for a given database.
func InstallationOn(tb testing.TB, source db.Source) Settings {
	tb.Helper()
	settings := Settings{
		"SVC_BASE_URI":                "https://{addr}",
		"POSTERN_DATABASE_URL":        source.URL,
		"POSTERN_DATA_DIR":            filepath.Dir(source.Path),
		"POSTERN_SECRET_KEY":          SecretKey,
		"POSTERN_ADMIN_CLIENT_SECRET": AdminSecret,
		"POSTERN_ADMIN_PASSWORD":      AdminPassword,
		"POSTERN_SIGNING_ALG":         "ES256", // An RSA key takes long to make.
	}
	if source.URL != "" {
		settings["POSTERN_DATA_DIR"] = tb.TempDir()
	}
	return settings
}

// Start starts a server on a database of its own.
func Start(tb testing.TB, engine db.Engine, settings ...Settings) *Server {
	tb.Helper()
	return StartWithClock(tb, engine, &Clock{}, settings...)
}

// StartWithClock is Start for a test in which the time of the start itself matters.
func StartWithClock(tb testing.TB, engine db.Engine, clock *Clock, settings ...Settings) *Server {
	tb.Helper()
	s := prepare(tb, engine, clock, append([]Settings{Installation(tb, engine)}, settings...))
	s.start()
	target := newTarget(tb, s.Settings["SVC_BASE_URI"], s.Settings["POSTERN_DATA_DIR"])
	target.Now = s.Clock.Now
	s.Probe = probe.New(tb, target)
	return s
}

// Replica starts another server on the same database, base address and clock.
// Its probe is the first server's; reach it at its Addr.
func (s *Server) Replica(settings ...Settings) *Server {
	s.t.Helper()
	replica := prepare(s.t, s.Engine, s.Clock, append([]Settings{s.Settings}, settings...))
	replica.Probe = s.Probe
	replica.start()
	return replica
}

func prepare(tb testing.TB, engine db.Engine, clock *Clock, settings []Settings) *Server {
	tb.Helper()
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	require.NoError(tb, err)
	defer listener.Close()
	s := &Server{
		Clock:  clock,
		Log:    &Log{},
		Engine: engine,
		Addr:   listener.Addr().String(),
		t:      tb,
		stop:   func() {},
	}
	s.socket, err = listener.File()
	require.NoError(tb, err)
	s.Settings = merge(s.Addr, settings)
	tb.Cleanup(func() {
		s.Stop()
		assert.NoError(tb, s.socket.Close())
		if tb.Failed() {
			tb.Logf("the server's log:\n%s", s.Log)
		}
	})
	return s
}

func merge(addr string, settings []Settings) Settings {
	_, port, _ := net.SplitHostPort(addr)
	merged := Settings{}
	for _, more := range settings {
		for name, value := range more {
			merged[name] = strings.NewReplacer("{addr}", addr, "{port}", port).Replace(value)
		}
	}
	return merged
}

// Options are those that the server runs with.
func (s *Server) Options() impl.Options {
	log := slog.New(slog.NewTextHandler(s.Log, &slog.HandlerOptions{Level: s.Parsed().LogLevel}))
	return impl.Options{Now: s.Clock.Now, Log: log, PasswordCost: bcrypt.MinCost, UnfinishedRoom: s.unfinishedRoom}
}

// Parsed is the server's settings as it sees them.
func (s *Server) Parsed() *impl.Settings {
	s.t.Helper()
	parsed, err := impl.ParseSettings(s.Settings)
	require.NoError(s.t, err)
	return parsed
}

func (s *Server) start() {
	s.t.Helper()
	ctx, cancel := context.WithCancel(context.Background())
	s.stop = cancel
	server, err := impl.New(ctx, s.Parsed(), s.Options())
	require.NoError(s.t, err)
	listener, err := net.FileListener(s.socket)
	require.NoError(s.t, err)
	var serving sync.WaitGroup
	serving.Go(func() {
		assert.NoError(s.t, server.Serve(ctx, listener))
		assert.NoError(s.t, server.Close())
	})
	s.stop = func() {
		cancel()
		serving.Wait()
	}
}

func newTarget(tb testing.TB, baseURL, dataDir string) probe.Target {
	tb.Helper()
	receivers, err := probe.Listen(context.Background(), "127.0.0.1:0", "")
	require.NoError(tb, err)
	tb.Cleanup(func() { _ = receivers.Close() })
	return probe.Target{
		BaseURL: strings.TrimRight(baseURL, "/"), ClientID: "admin", ClientSecret: AdminSecret,
		TLS: Trust(tb, dataDir), Receivers: receivers, MailDir: filepath.Join(dataDir, "mail"),
		KeepData: true, Disposable: true,
	}
}

// Trust returns TLS settings that trust the CA in a data folder.
func Trust(tb testing.TB, dataDir string) *tls.Config {
	tb.Helper()
	authority, err := os.ReadFile(filepath.Join(dataDir, "tls", "ca.crt"))
	require.NoError(tb, err)
	roots := x509.NewCertPool()
	require.True(tb, roots.AppendCertsFromPEM(authority))
	return &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}
}

// Stop stops the server gracefully.
func (s *Server) Stop() {
	s.stop()
	if s.Probe != nil {
		s.HTTP.CloseIdleConnections()
	}
}

// Restart stops the server and starts it again with changed settings.
func (s *Server) Restart(settings ...Settings) {
	s.t.Helper()
	s.Stop()
	s.Settings = merge(s.Addr, append([]Settings{s.Settings}, settings...))
	s.start()
}

// RestartWithRoom restarts the server with so little room for unfinished sign-ins that a test can fill it.
func (s *Server) RestartWithRoom(room int) {
	s.t.Helper()
	s.unfinishedRoom = room
	s.Restart()
}

// OpenInstallation opens an installation with no server, as a command does.
func OpenInstallation(tb testing.TB, settings Settings) *wiring.Installation {
	tb.Helper()
	parsed, err := impl.ParseSettings(merge("127.0.0.1:1", []Settings{settings}))
	require.NoError(tb, err)
	c, err := wiring.Open(context.Background(), parsed, wiring.Options{PasswordCost: bcrypt.MinCost})
	require.NoError(tb, err)
	tb.Cleanup(func() { assert.NoError(tb, c.Close()) })
	return c
}

// AdminPerson is the first identity.
func AdminPerson() probe.Person { return probe.Person{ID: "admin", Password: AdminPassword} }
