package settings

import "sync/atomic"

// Live holds what one feature reads of the settings that can change while Postern runs.
type Live[T any] struct {
	current atomic.Pointer[T]
}

// Current returns the settings in force: the same pointer until the next Set.
// They are shared, so callers must not change them.
func (l *Live[T]) Current() *T { return l.current.Load() }

// Set puts other settings in force.
func (l *Live[T]) Set(next *T) { l.current.Store(next) }
