// Package example starts a throwaway Postern for the examples of the generated clients.
package example

import (
	"context"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"

	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/impl"
)

// Postern is a running server.
type Postern struct {
	URL string
	// Secret is that of the API client admin.
	Secret string
	// TLSDir has the generated certificates.
	TLSDir string
	Stop   func()
}

// Start serves "http" or "https" on loopback. It panics if it cannot.
func Start(scheme string) Postern {
	ctx, cancel := context.WithCancel(context.Background())
	dir := Must(os.MkdirTemp("", "postern-example-"))
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
	url := scheme + "://" + listener.Addr().String()
	settings := Must(impl.ParseSettings(map[string]string{"SVC_BASE_URI": url, "POSTERN_DATA_DIR": dir, "POSTERN_SIGNING_ALG": "ES256"}))
	server := Must(impl.New(ctx, settings, impl.Options{Log: slog.New(slog.DiscardHandler), PasswordCost: bcrypt.MinCost}))
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(ctx, listener) })
	return Postern{URL: url, Secret: server.Generated.ClientSecret, TLSDir: filepath.Join(dir, "tls"), Stop: func() {
		cancel()
		serving.Wait()
		_ = server.Close()
		_ = os.RemoveAll(dir)
	}}
}

// Must is for what cannot fail on a throwaway server.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
