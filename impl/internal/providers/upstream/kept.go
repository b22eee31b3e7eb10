package upstream

import (
	"context"
	"sync/atomic"
	"time"

	"golang.org/x/sync/singleflight"
)

// keepFor is how long it may take to notice that a provider has changed.
const keepFor = 10 * time.Minute

// kept is something slow to get. Callers share one load, and a failure is not kept.
type kept[T any] struct {
	loading singleflight.Group
	last    atomic.Pointer[loaded[T]]
}

type loaded[T any] struct {
	value T
	at    time.Time
}

func (k *kept[T]) get(ctx context.Context, now time.Time, load func(context.Context) (T, error)) (value T, err error) {
	if last := k.last.Load(); last != nil && now.Sub(last.at) < keepFor {
		return last.value, nil
	}
	_, err, _ = k.loading.Do("", func() (any, error) {
		value, err := load(context.WithoutCancel(ctx))
		if err == nil {
			k.last.Store(&loaded[T]{value, now})
		}
		return nil, err
	})
	if err != nil {
		return value, err
	}
	return k.last.Load().value, nil
}
