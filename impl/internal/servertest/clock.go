package servertest

import (
	"strings"
	"sync"
	"sync/atomic"
	"time"
)

// Clock runs with the real one, ahead of it by what Advance has added. Stock
// client libraries, which read the real one, therefore work until it is moved.
type Clock struct {
	ahead  atomic.Int64
	frozen atomic.Pointer[time.Time]
}

// Now is the server's time.
func (c *Clock) Now() time.Time {
	now := time.Now()
	if frozen := c.frozen.Load(); frozen != nil {
		now = *frozen
	}
	return now.Add(time.Duration(c.ahead.Load()))
}

// Freeze stops the clock, but for Advance.
func (c *Clock) Freeze() { c.frozen.Store(new(time.Now())) }

// Advance lets time pass.
func (c *Clock) Advance(d time.Duration) { c.ahead.Add(int64(d)) }

// Log is what a server has logged.
type Log struct {
	mu   sync.Mutex
	text strings.Builder
}

func (l *Log) Write(p []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(p)
}

func (l *Log) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}
