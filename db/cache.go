package db

import (
	"sync"
	"time"
)

// maxStaleness bounds how long a lost signal can matter. It is measured on the
// machine's clock, because it is about the network and not about Postern's data.
const maxStaleness = 800 * time.Millisecond

// Cache keeps rows that are read often and change seldom. Any signal on its
// topics empties it. Values are shared, so callers must not change them.
type Cache[K comparable, V any] struct {
	mu      sync.RWMutex
	current *cacheGeneration[K, V]
}

type cacheGeneration[K comparable, V any] struct {
	began  time.Time
	values map[K]V
}

// NewCache returns an empty cache.
func NewCache[K comparable, V any](d *DB, topics ...Topic) *Cache[K, V] {
	c := &Cache[K, V]{}
	c.empty()
	for _, topic := range topics {
		d.Watch(topic, func(string) { c.empty() })
	}
	return c
}

// Get returns the value for key, from load if it is not kept. Errors are not kept.
func (c *Cache[K, V]) Get(key K, load func() (V, error)) (V, error) {
	c.mu.RLock()
	generation := c.current
	value, ok := generation.values[key]
	c.mu.RUnlock()
	if time.Since(generation.began) > maxStaleness {
		generation = c.empty()
	} else if ok {
		return value, nil
	}

	value, err := load()
	if err == nil {
		// If a signal came during the load, the value goes to a generation that nobody reads.
		c.mu.Lock()
		generation.values[key] = value
		c.mu.Unlock()
	}
	return value, err
}

func (c *Cache[K, V]) empty() *cacheGeneration[K, V] {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.current = &cacheGeneration[K, V]{began: time.Now(), values: map[K]V{}}
	return c.current
}
