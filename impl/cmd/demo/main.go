// Command demo starts a throwaway Postern and shows what it does, step by step.
package main

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"strings"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl"
)

func main() {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "The demo failed:", err)
		os.Exit(1)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "postern-demo-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	ctx, stop := context.WithCancel(context.Background())
	defer stop()

	target, stopped, err := start(ctx, dir)
	if err != nil {
		return err
	}
	result := conformance.Run(target, conformance.Case{Run: func(p *probe.Probe) {
		t := &tour{Probe: p, dataDir: dir}
		t.step("Postern is running at %s, on SQLite, with a CA of its own.", p.BaseURL)
		t.tokens()
		t.broker()
		t.events()
	}})
	stop()
	if len(result.Failures) > 0 {
		return errors.New(strings.Join(result.Failures, "\n"))
	}
	fmt.Println("\nThat is the tour. To keep a server of your own: make run")
	return <-stopped
}

func start(ctx context.Context, dir string) (target probe.Target, stopped chan error, err error) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		return target, nil, err
	}
	target = probe.Target{
		BaseURL:      "https://" + listener.Addr().String(),
		ClientID:     "admin",
		ClientSecret: rand.Text(),
		KeepData:     true,
	}
	settings, err := impl.ParseSettings(map[string]string{
		"SVC_BASE_URI":                target.BaseURL,
		"POSTERN_DATA_DIR":            dir,
		"POSTERN_ADMIN_CLIENT_SECRET": target.ClientSecret,
	})
	if err != nil {
		return target, nil, err
	}
	server, err := impl.New(ctx, settings, impl.Options{})
	if err != nil {
		return target, nil, err
	}
	stopped = make(chan error, 1)
	go func() { stopped <- errors.Join(server.Serve(ctx, listener), server.Close()) }()

	authority, err := os.ReadFile(filepath.Join(dir, "tls", "ca.crt"))
	if err != nil {
		return target, nil, err
	}
	target.TLS = &tls.Config{RootCAs: x509.NewCertPool(), MinVersion: tls.VersionTLS12}
	target.TLS.RootCAs.AppendCertsFromPEM(authority)
	target.Receivers, err = probe.Listen(ctx, "127.0.0.1:0", "")
	return target, stopped, err
}

// tour narrates what a probe does.
type tour struct {
	*probe.Probe
	dataDir string
	steps   int
	person  probe.Person
}

func (t *tour) step(format string, args ...any) {
	t.steps++
	fmt.Printf("\n%d. %s\n", t.steps, fmt.Sprintf(format, args...))
}

func (t *tour) note(format string, args ...any) { fmt.Printf("   "+format+"\n", args...) }

func (t *tour) show(value any) {
	text, err := json.MarshalIndent(value, "   ", "  ")
	t.Must(err)
	t.note("%s", text)
}
