package pki

import (
	"crypto/tls"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"
)

const reloadEvery = 10 * time.Second

// Renewing is the listener's certificate. While it is in use it is loaded again
// every few seconds, so that a renewed one needs no restart and no signal.
type Renewing struct {
	load func() (tls.Certificate, error)
	now  func() time.Time
	log  *slog.Logger

	current atomic.Pointer[tls.Certificate]
	loading sync.Mutex
	loaded  time.Time
}

// NewRenewing loads the certificate for the first time.
func NewRenewing(load func() (tls.Certificate, error), now func() time.Time, log *slog.Logger) (*Renewing, error) {
	first, err := load()
	r := &Renewing{load: load, now: now, log: log, loaded: now()}
	r.current.Store(&first)
	return r, err
}

// Get is for tls.Config.GetCertificate. It never fails: halfway through a
// renewal the files do not fit each other, and the old pair must go on serving.
func (r *Renewing) Get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	if r.loading.TryLock() {
		defer r.loading.Unlock()
		if r.now().Sub(r.loaded) >= reloadEvery {
			r.reload()
		}
	}
	return r.current.Load(), nil
}

func (r *Renewing) reload() {
	r.loaded = r.now()
	next, err := r.load()
	if err != nil {
		r.log.Warn("could not load the TLS certificate again, and keeps the one in use", "error", err)
		return
	}
	if was := r.current.Swap(&next); !was.Leaf.Equal(next.Leaf) {
		r.log.Info("took up a new TLS certificate", "expires", next.Leaf.NotAfter)
	}
}
