package db

import (
	"context"
	"sync"
	"time"
)

// maxStaleness bounds how long a lost signal can matter. It is measured on the
// machine's clock, because it is about the network and not about Postern's data.
const maxStaleness = 800 * time.Millisecond

// OutlastCaches waits until every replica's caches show what was committed before the call,
// even if its signal is lost.
func OutlastCaches(ctx context.Context) error {
	select {
	case <-time.After(maxStaleness):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Cache keeps rows that are read often and change seldom. Any signal on its
// topics empties it. Values are shared, so callers must not change them.
type Cache[K comparable, V any] struct {
	mu    sync.Mutex
	began time.Time
	loads map[K]func() (V, error)
}

// NewCache returns an empty cache.
func NewCache[K comparable, V any](d *DB, topics ...Topic) *Cache[K, V] {
	c := &Cache[K, V]{}
	for _, topic := range topics {
		d.Watch(topic, func(string) { c.empty() })
	}
	return c
}

// Get returns the value for key, from load if it is not kept. Callers that miss
// together share one load. Errors are not kept.
func (c *Cache[K, V]) Get(key K, load func() (V, error)) (V, error) {
	c.mu.Lock()
	if time.Since(c.began) > maxStaleness {
		c.began, c.loads = time.Now(), map[K]func() (V, error){}
	}
	// If a signal comes during the load, its value stays in a map that no later call reads.
	loads := c.loads
	shared, ok := loads[key]
	if !ok {
		shared = sync.OnceValues(load)
		loads[key] = shared
	}
	c.mu.Unlock()

	value, err := shared()
	if err != nil && !ok {
		c.mu.Lock()
		delete(loads, key)
		c.mu.Unlock()
	}
	return value, err
}

func (c *Cache[K, V]) empty() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.began, c.loads = time.Time{}, nil
}
