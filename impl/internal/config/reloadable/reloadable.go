// Package reloadable keeps the settings that an administrator changes while Postern runs.
//
// With SQLite the changes go to .env or config.toml. With PostgreSQL they go to
// the database, where every replica finds them. The environment wins over both.
package reloadable

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// lookEvery bounds how long a lost signal can matter.
const lookEvery = time.Second

// store is where changes are kept.
type store interface {
	// read returns the values that lie under the environment.
	read(ctx context.Context) (settings.Values, error)
	// write saves changes if check accepts the values that they lead to.
	write(ctx context.Context, changes settings.Values, check func(settings.Values) error) error
}

// Settings has the configuration as it is now.
type Settings struct {
	// Broker and Upstream are the parts that those features read.
	Broker   settings.Live[broker.Settings]
	Upstream settings.Live[upstream.Settings]

	store   store
	log     *slog.Logger
	current atomic.Pointer[config.Settings]
	// changed is nil if no other process writes to the store.
	changed chan struct{}

	mu sync.Mutex
	// seen is what was last read, whether or not it could be used.
	seen settings.Values
}

// Open adds the stored changes to the settings that the process started with.
func Open(
	ctx context.Context,
	start *config.Settings,
	d *db.DB,
	v *vault.Vault,
	log *slog.Logger,
) (*Settings, error) {
	path := start.Source.File
	if path == "" {
		path = filepath.Join(start.DataDir, ".env")
	}
	s := &Settings{store: envFile(path), log: log, seen: start.Source.Layer(start.Source.Values)}
	s.put(start)
	if d.Engine() == db.Postgres {
		own, err := s.store.read(ctx)
		if err != nil {
			return nil, err
		}
		s.store, s.changed = &database{db: d, vault: v, own: own}, make(chan struct{}, 1)
		d.Watch(topic, func(string) {
			select {
			case s.changed <- struct{}{}:
			default:
			}
		})
	}
	if err := s.refresh(ctx); err != nil {
		return nil, fmt.Errorf("the settings saved by /settings/update, which the environment can override: %w", err)
	}
	if err := config.CheckUnread(s.Current()); err != nil {
		return nil, err
	}
	return s, nil
}

// Current returns the settings in force. They are shared, so callers must not change them.
func (s *Settings) Current() *config.Settings { return s.current.Load() }

// put brings settings into force, and hands each feature its part.
func (s *Settings) put(next *config.Settings) {
	s.current.Store(next)
	s.Broker.Set(&broker.Settings{
		Broker:         next.Broker,
		ClientCerts:    next.ClientCerts,
		BrokerAdmin:    next.BrokerAdmin,
		TrustedProxies: next.TrustedProxies,
	})
	s.Upstream.Set(&upstream.Settings{
		Upstream:        next.Upstream,
		OIDC:            next.OIDC,
		SAML:            next.SAML,
		Validation:      next.Validation,
		SessionLifetime: next.SessionLifetime,
	})
}

// Follow takes up the changes that other replicas make, until ctx ends.
func (s *Settings) Follow(ctx context.Context) {
	for s.changed != nil {
		select {
		case <-ctx.Done():
			return
		case <-s.changed:
		case <-time.After(lookEvery):
		}
		if err := s.refresh(ctx); err != nil && !isOutage(ctx, err) {
			s.log.ErrorContext(ctx, "this replica cannot use the changed settings, and keeps those that it has",
				"error", err)
		}
	}
}

func (s *Settings) refresh(ctx context.Context) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.reload(ctx)
}

// reload needs the lock.
func (s *Settings) reload(ctx context.Context) error {
	values, err := s.store.read(ctx)
	source := s.Current().Source
	if err != nil || maps.Equal(source.Layer(values), s.seen) {
		return err
	}
	s.seen = source.Layer(values)
	next, err := source.Over(values)
	if err == nil {
		s.put(next)
	}
	return err
}
