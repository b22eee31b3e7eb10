package broker

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// lookEvery is how late a poll may time out, and how long a lost signal can matter.
const lookEvery = 250 * time.Millisecond

// Await waits for a request's profile, and hands it out once. It holds no
// connection to the database meanwhile. It can fail with NotFound, TimedOut, or
// Unavailable when the server stops; after the last two the request still stands.
func (s *Service) Await(ctx context.Context, id string) (upstream.Claims, error) {
	timeout := s.Settings.Current().Broker.PollTimeout
	p := &poll{key: s.key(id), deadline: s.Now().Add(timeout), woken: make(chan struct{}, 1)}
	// Join before the first look, so that no answer can fall between the two.
	s.polls.join(p)
	defer s.polls.leave(p)

	for ctx.Err() == nil && s.Now().Before(p.deadline) {
		if profile, err := s.collect(ctx, p.key); profile != nil || err != nil {
			return profile, err
		}
		if s.polls.areStopped() {
			stopping := fault.New(fault.Unavailable, "The server is stopping. The request still stands: poll again.")
			stopping.RetryAfter = time.Second
			return nil, stopping
		}
		select {
		case <-p.woken:
		case <-ctx.Done():
		}
	}
	return nil, fault.New(fault.TimedOut,
		"Nobody signed in within %.0f seconds. The request stands until it expires: poll again.", timeout.Seconds())
}

// collect returns nil for a request that has no profile yet.
func (s *Service) collect(ctx context.Context, key string) (upstream.Claims, error) {
	var sealed []byte
	err := s.DB.Get(ctx, &sealed, `SELECT sealed_profile FROM broker_requests WHERE key = $1 AND expires_at > $2`,
		key, s.Now())
	if ctx.Err() != nil { // Nobody is left to give it to.
		return nil, nil
	}
	if len(sealed) > 0 {
		var deleted int64
		if deleted, err = s.DB.Exec(ctx, `DELETE FROM broker_requests WHERE key = $1`, key); deleted == 1 {
			s.Unfinished.Release(ctx, requests)
			return s.unseal(sealed)
		} else if err == nil { // Another poll was first.
			err = db.ErrNoRows
		}
	}
	if errors.Is(err, db.ErrNoRows) {
		return nil, fault.New(fault.NotFound,
			"There is no such request. It may have expired, been refused, or been collected already.")
	}
	return nil, err
}

func (s *Service) unseal(sealed []byte) (profile upstream.Claims, err error) {
	plain, err := s.Vault.Unseal(profileLabel, sealed)
	if err != nil {
		return nil, err
	}
	return profile, json.Unmarshal(plain, &profile)
}

// Run wakes polls until ctx ends, and then releases them. One query serves them
// all, however many wait.
func (s *Service) Run(ctx context.Context) {
	s.DB.Watch(settled, s.polls.wake)
	defer s.polls.stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(lookEvery):
		}
		if waiting := s.polls.wakeOverdue(s.Now()); !waiting {
			continue
		}
		// After an error the next round looks again.
		var answered []string
		_ = s.DB.Select(ctx, &answered, `SELECT key FROM broker_requests WHERE sealed_profile IS NOT NULL`)
		for _, key := range answered {
			s.polls.wake(key)
		}
	}
}

type poll struct {
	key      string
	deadline time.Time
	woken    chan struct{}
}

func (p *poll) wake() {
	select {
	case p.woken <- struct{}{}:
	default:
	}
}

// polls are those that wait on this replica.
type polls struct {
	mu      sync.Mutex
	byKey   map[string][]*poll
	stopped bool
}

func (all *polls) join(p *poll) {
	all.mu.Lock()
	defer all.mu.Unlock()
	if all.byKey == nil {
		all.byKey = map[string][]*poll{}
	}
	all.byKey[p.key] = append(all.byKey[p.key], p)
}

func (all *polls) leave(p *poll) {
	all.mu.Lock()
	defer all.mu.Unlock()
	all.byKey[p.key] = slices.DeleteFunc(all.byKey[p.key], func(other *poll) bool { return other == p })
	if len(all.byKey[p.key]) == 0 {
		delete(all.byKey, p.key)
	}
}

func (all *polls) wake(key string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, p := range all.byKey[key] {
		p.wake()
	}
}

// wakeOverdue also reports whether there is any poll at all.
func (all *polls) wakeOverdue(now time.Time) (waiting bool) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, polls := range all.byKey {
		for _, p := range polls {
			if all.stopped || !now.Before(p.deadline) {
				p.wake()
			}
		}
	}
	return len(all.byKey) > 0
}

// stop makes every poll overdue.
func (all *polls) stop() {
	all.mu.Lock()
	all.stopped = true
	all.mu.Unlock()
	all.wakeOverdue(time.Time{})
}

func (all *polls) areStopped() bool {
	all.mu.Lock()
	defer all.mu.Unlock()
	return all.stopped
}

// Waiting counts the polls that wait on this replica.
func (s *Service) Waiting() (count int) {
	s.polls.mu.Lock()
	defer s.polls.mu.Unlock()
	for _, polls := range s.polls.byKey {
		count += len(polls)
	}
	return count
}
