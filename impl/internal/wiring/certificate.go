package wiring

import (
	"context"
	"crypto/tls"
	"fmt"
)

// Certificate loads what the listener presents: the operator's pair, or else Postern's own,
// renewed if it is near its end.
func (c *Installation) Certificate(ctx context.Context) (tls.Certificate, error) {
	if c.Settings.CertFile == "" {
		return c.Authority.Server(ctx, c.Settings.Base.Hostname())
	}
	pair, err := tls.LoadX509KeyPair(c.Settings.CertFile, c.Settings.KeyFile)
	if err != nil {
		return pair, fmt.Errorf("CERT_FILE and KEY_FILE: %w", err)
	}
	return pair, nil
}
