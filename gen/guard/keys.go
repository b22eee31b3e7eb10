package guard

import (
	"cmp"
	"context"
	"crypto"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"
)

const (
	// keyLifetime is how long a key that Postern has withdrawn may still be trusted.
	keyLifetime = time.Minute
	// rest follows a fetch that did not bring the key, so that made-up ids do not become requests to Postern.
	rest         = time.Second
	fetchTimeout = 4 * time.Second
	maxKeySet    = 1 << 20
)

// keySet holds the issuer's keys, and fetches them again for a kid that it lacks.
type keySet struct {
	mu              sync.Mutex
	byID            map[string]crypto.PublicKey
	fetched, missed time.Time
	failure         error
}

func (s *keySet) find(ctx context.Context, h *Hook, id string) (crypto.PublicKey, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := timeBy(h.Now)
	known := func() bool { return s.byID[id] != nil && now.Sub(s.fetched) < keyLifetime }
	stale := now.Sub(s.fetched) >= keyLifetime && s.failure == nil
	if !known() && (stale || now.Sub(s.missed) >= rest) {
		// One caller that hangs up must not fail the others.
		keys, err := fetchKeys(context.WithoutCancel(ctx), h)
		if s.failure = err; err == nil {
			s.byID, s.fetched = keys, now
		}
		if !known() {
			s.missed = timeBy(h.Now)
		}
	}
	switch {
	case known():
		return s.byID[id], nil
	case s.failure != nil:
		return nil, fmt.Errorf("fetch %s/v1/keys: %w", h.issuer(), s.failure)
	}
	return nil, fmt.Errorf("the issuer publishes no key %.100q", id)
}

func fetchKeys(ctx context.Context, h *Hook) (map[string]crypto.PublicKey, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, h.issuer()+"/v1/keys", nil)
	if err != nil {
		return nil, err
	}
	reply, err := cmp.Or(h.HTTPClient, http.DefaultClient).Do(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("status %d", reply.StatusCode)
	}
	var published jose.JSONWebKeySet
	if err := json.NewDecoder(io.LimitReader(reply.Body, maxKeySet)).Decode(&published); err != nil {
		return nil, err
	}
	keys := map[string]crypto.PublicKey{}
	for _, key := range published.Keys {
		keys[key.KeyID] = key.Key
	}
	return keys, nil
}
