package impl

import (
	"context"
	"sync"
)

// runBroker starts the broker's background work. When ctx ends, waiting polls
// are released, so that they do not hold up the stop.
func (s *Server) runBroker(ctx context.Context) (stop func()) {
	set, log := s.installation.Settings, s.installation.Log
	if ignored := set.Ignored(); len(ignored) > 0 {
		log.WarnContext(ctx, "Postern does not act on these settings: see docs/compatibility.md", "names", ignored)
	}
	if set.ClientCerts.Unchecked {
		log.WarnContext(ctx,
			"ASSUME_CLIENT_AUTHORIZED is true: anyone who knows a request's id can collect its profile")
	}
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { s.installation.Broker.Run(ctx) })
	running.Go(func() { s.installation.Reloadable.Follow(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}
