// Package impl is the Postern server. It only wires: the behaviour is in the
// packages under internal.
package impl

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"

	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/wiring"
)

// Settings is a server's checked configuration. Get one from LoadSettings or ParseSettings.
type Settings = config.Settings

// Options are what a program may change, such as the clock, the log and the cost
// of password hashes. The zero value is for production.
type Options = wiring.Options

// Generated holds the admin password and client secret that a first start made up.
type Generated = wiring.Generated

// LoadSettings reads settings from an environment such as os.Environ(), then
// from the .env file at a path, which may be missing.
func LoadSettings(environment []string, envFile string) (*Settings, error) {
	return config.Load(settings.Environ(environment), envFile)
}

// ParseSettings reads settings by their documented names.
func ParseSettings(values map[string]string) (*Settings, error) { return config.Parse(values) }

// Server is one replica of Postern.
type Server struct {
	// Generated must be shown to the operator: it is not stored.
	Generated Generated

	installation *wiring.Installation
	specs        contract.Specs
	handler      http.Handler
	tls          *tls.Config
}

// New opens or creates the installation that the settings describe. Call Serve, and then Close.
func New(ctx context.Context, s *Settings, options Options) (*Server, error) {
	server, err := open(ctx, s, options)
	if err != nil {
		return nil, err
	}
	if err := server.prepare(ctx); err != nil {
		return nil, errors.Join(err, server.Close())
	}
	return server, nil
}

func open(ctx context.Context, s *Settings, options Options) (*Server, error) {
	if options.Log == nil {
		options.Log = slog.Default()
	}
	options.Log = edge.WithRequestIDs(options.Log)
	specs := contract.LoadSpecs()
	c, err := wiring.Open(ctx, s, options)
	return &Server{installation: c, specs: specs}, err
}

func (s *Server) prepare(ctx context.Context) (err error) {
	if s.tls, err = s.loadTLS(ctx); err != nil {
		return err
	}
	if s.handler, err = s.routes(); err != nil {
		return err
	}
	// Last, so that nothing can fail between making the credentials and showing them.
	s.Generated, err = s.installation.EnsureAdmin(ctx)
	return err
}

// Close closes the database.
func (s *Server) Close() error { return s.installation.Close() }
