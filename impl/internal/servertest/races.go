package servertest

import (
	"context"
	"io"
	"net/http"
	"sync"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
)

// Meanwhile runs interrupt after the server has admitted a request to an API, and
// before it has the body: the client waits for the server to ask for that. Give it after the body's option.
func Meanwhile(interrupt func()) probe.Option {
	return func(_ context.Context, r *http.Request) error {
		r.Header.Set("Expect", "100-continue")
		r.Body = lateBody{r.Body, sync.OnceFunc(interrupt)}
		return nil
	}
}

type lateBody struct {
	io.ReadCloser
	first func()
}

func (b lateBody) Read(p []byte) (int, error) {
	b.first()
	return b.ReadCloser.Read(p)
}

// Stall lines requests up behind a lock on PostgreSQL. It takes the lock, starts each
// request once those before it have ended or wait in the database, and then lets them all finish.
func (s *Server) Stall(lock func(*db.Tx) error, requests ...func()) {
	s.t.Helper()
	var running sync.WaitGroup
	ended := make(chan struct{}, len(requests))
	assert.NoError(s.t, s.DB().Tx(s.Ctx, func(tx *db.Tx) error {
		if err := lock(tx); err != nil {
			return err
		}
		for i, request := range requests {
			running.Go(func() {
				defer func() { ended <- struct{}{} }()
				request()
			})
			s.Eventually("a request to wait or end", func() bool {
				const waiting = `pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`
				return len(ended)+s.Count(waiting) > i
			})
		}
		return nil
	}))
	running.Wait()
}

// From sends a request as if through a proxy, from an IP address. It needs TRUST_PROXY.
func From(address string) probe.Option { return probe.Header("X-Forwarded-For", address) }
