package wiring

import (
	"context"
	"crypto/tls"
)

// Certificate loads what the listener presents: the operator's pair, or else Postern's own,
// renewed if it is near its end.
func (c *Installation) Certificate(ctx context.Context) (tls.Certificate, error) {
	if c.Settings.HasOwnPair() {
		return c.Settings.OwnPair()
	}
	return c.Authority.Server(ctx, c.Settings.Base.Hostname())
}
