package impl

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/pki"
)

const (
	// net/http allows 4 KiB more than it is told to.
	maxHeaderBytes = 60 << 10
	stopWithin     = 20 * time.Second
)

// Listen is New, and also opens the port. It adds to s the changes that are saved
// in PostgreSQL, since the port may be among them. A port that is taken does not
// cost the credentials of a first start, which are shown only once.
func Listen(ctx context.Context, s *Settings, options Options) (*Server, net.Listener, error) {
	server, err := open(ctx, s, options)
	if err != nil {
		return nil, nil, err
	}
	*s = *server.installation.Settings
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(s.BindAddress, strconv.Itoa(s.Port)))
	if err != nil {
		err = fmt.Errorf("%w: check PORT and BIND_ADDRESS, or the port in SVC_BASE_URI", err)
		return nil, nil, errors.Join(err, server.Close())
	}
	if err := server.prepare(ctx); err != nil {
		return nil, nil, errors.Join(err, listener.Close(), server.Close())
	}
	return server, listener, nil
}

// Serve answers requests and works jobs until ctx ends. It then finishes what
// is in flight, for up to 20 seconds, and returns nil.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler:           s.handler,
		TLSConfig:         s.tls,
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: 10 * time.Second,
		ReadTimeout:       30 * time.Second,
		WriteTimeout:      time.Minute,
		IdleTimeout:       2 * time.Minute,
		// Mostly failed handshakes, which any stranger can cause.
		ErrorLog: slog.NewLogLogger(s.installation.Log.Handler(), slog.LevelDebug),
	}
	defer s.runBroker(ctx)()
	go s.installation.Stats.Run(ctx)
	failed := make(chan error, 1)
	go func() {
		if s.tls != nil {
			failed <- server.ServeTLS(listener, "", "")
		} else {
			failed <- server.Serve(listener)
		}
	}()

	// Requests need not wait for the queue's connections: their jobs keep.
	err := s.installation.Jobs.Start(ctx)
	if err == nil {
		select {
		case err = <-failed:
		case <-ctx.Done():
		}
	}
	stopping, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopWithin)
	defer cancel()
	return errors.Join(err, server.Shutdown(stopping), s.installation.Jobs.Stop(stopping))
}

// loadTLS returns nil if the listener speaks plain HTTP. It writes tls/ either way.
func (s *Server) loadTLS(ctx context.Context) (*tls.Config, error) {
	set := s.installation.Settings
	err := s.installation.Authority.WriteFiles(ctx, set.TLSDir(), set.Base.Hostname())
	if err != nil || set.Protocol == "http" {
		return nil, err
	}
	load := func() (tls.Certificate, error) { return s.installation.Certificate(context.WithoutCancel(ctx)) }
	certificate, err := pki.NewRenewing(load, s.installation.Now, s.installation.Log)
	config := &tls.Config{GetCertificate: certificate.Get, MinVersion: tls.VersionTLS12}
	return s.installation.ClientCerts.Ask(config), err
}
