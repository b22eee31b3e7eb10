// Package rehearsal runs the conformance suite against throwaway Posterns, along
// with the cases that need other settings or a fault. Together they provoke
// every documented status. It is the one part of the kit that is not black-box.
package rehearsal

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl"
)

// Stage is a Postern on SQLite that lasts as long as a probe's test.
type Stage struct {
	*probe.Probe
	// First is the first identity, an administrator.
	First probe.Person
	// Addr is where it listens.
	Addr string

	server   *impl.Server
	settings *impl.Settings
}

// Start starts a server with settings by name and value, in which {base} stands
// for its address and {password file} for a file with the admin's password. The
// scheme is http or https.
func Start(outer *probe.Probe, scheme string, pairs ...string) *Stage {
	return start(outer, impl.Options{}, scheme, pairs...)
}

func start(outer *probe.Probe, options impl.Options, scheme string, pairs ...string) *Stage {
	dir, err := os.MkdirTemp("", "postern-stage-")
	outer.Must(err)
	outer.Cleanup(func() { _ = os.RemoveAll(dir) })
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	outer.Must(err)

	s := &Stage{First: probe.Person{ID: "admin", Password: rand.Text()}, Addr: listener.Addr().String()}
	target := probe.Target{
		BaseURL: scheme + "://" + s.Addr, ClientID: "admin", ClientSecret: rand.Text(), Observe: outer.Observe,
		KeepData: true, Disposable: true,
		MailDir: filepath.Join(dir, "mail"), ClientCertFile: filepath.Join(dir, "tls", "client.crt"), ClientKeyFile: filepath.Join(dir, "tls", "client.key"),
	}
	passwordFile := filepath.Join(dir, "password")
	outer.Must(os.WriteFile(passwordFile, []byte(s.First.Password), 0o600))
	values := map[string]string{
		"SVC_BASE_URI": target.BaseURL, "POSTERN_DATA_DIR": dir, "POSTERN_SIGNING_ALG": "ES256",
		"POSTERN_ADMIN_CLIENT_SECRET": target.ClientSecret, "POSTERN_ADMIN_PASSWORD": s.First.Password,
	}
	for name, given := range probe.Values(pairs...) {
		values[name] = strings.NewReplacer("{base}", target.BaseURL, "{password file}", passwordFile).Replace(given[0])
	}
	target.BaseURL = values["SVC_BASE_URI"]
	if values["ADMIN_ENABLED"] != "" {
		target.BrokerAdmin = probe.Person{ID: "perforce", Password: s.First.Password}
	}
	s.settings, err = impl.ParseSettings(values)
	outer.Must(err)
	s.serve(outer, listener, options)

	authority, err := os.ReadFile(filepath.Join(dir, "tls", "ca.crt"))
	outer.Must(err)
	target.TLS = &tls.Config{RootCAs: x509.NewCertPool()}
	target.TLS.RootCAs.AppendCertsFromPEM(authority)
	target.Receivers, err = probe.Listen(outer.Ctx, "127.0.0.1:0", "")
	outer.Must(err)
	outer.Cleanup(func() { _ = target.Receivers.Close() })
	s.Probe = probe.New(outer.T, target)
	return s
}

func (s *Stage) serve(outer *probe.Probe, listener net.Listener, options impl.Options) {
	ctx, stop := context.WithCancel(outer.Ctx)
	outer.Cleanup(stop)
	options.Log, options.PasswordCost = slog.New(slog.DiscardHandler), bcrypt.MinCost
	server, err := impl.New(ctx, s.settings, options)
	outer.Must(err)
	s.server = server
	stopped := make(chan struct{})
	go func() {
		_ = server.Serve(ctx, listener)
		close(stopped)
	}()
	outer.Cleanup(func() {
		stop()
		<-stopped
		_ = server.Close()
	})
}

// tamper lets a case change the database behind the server's back.
func (s *Stage) tamper(change func(*db.DB)) {
	d, err := db.Open(s.Ctx, s.settings.Database())
	s.Must(err)
	defer d.Close()
	change(d)
}
