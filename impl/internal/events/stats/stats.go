// Package stats counts what the console charts and the metrics report.
//
// Counting is one atomic add. The counts reach the database now and then, as
// hourly rows that all replicas add to, so a crash loses a few seconds of them.
package stats

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/postern-id/postern/db"
)

const (
	flushEvery = 30 * time.Second
	keepFor    = 31 * 24 * time.Hour
)

// Counter is how often something has happened since this process began.
type Counter struct {
	atomic.Int64
	flushed int64
}

// Counters holds this process's counters.
type Counters struct {
	DB  *db.DB
	Now func() time.Time

	SignIns, FailedSignIns, Tokens, FailedDeliveries Counter

	flushing sync.Mutex
}

// Run flushes until ctx ends. After a failed flush, the next one has its counts too.
func (c *Counters) Run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(flushEvery):
			_ = c.Flush(ctx)
		}
	}
}

// Flush adds what is new to the current hour. If nothing is, it writes nothing.
func (c *Counters) Flush(ctx context.Context) error {
	c.flushing.Lock()
	defer c.flushing.Unlock()
	hour := c.Now().Truncate(time.Hour)
	for kind, counter := range map[string]*Counter{
		"sign_ins":          &c.SignIns,
		"failed_sign_ins":   &c.FailedSignIns,
		"tokens":            &c.Tokens,
		"failed_deliveries": &c.FailedDeliveries,
	} {
		total := counter.Load()
		if total == counter.flushed {
			continue
		}
		if _, err := c.DB.Exec(ctx, `
			INSERT INTO hourly_counts (hour, kind, total, expires_at) VALUES ($1, $2, $3, $4)
			ON CONFLICT (hour, kind) DO UPDATE SET total = hourly_counts.total + $3`,
			hour, kind, total-counter.flushed, hour.Add(keepFor)); err != nil {
			return err
		}
		counter.flushed = total
	}
	return nil
}

// History has one count of each kind for each period, the oldest first.
type History struct {
	Start time.Time
	Step  time.Duration

	SignIns, FailedSignIns, Tokens, FailedDeliveries []int64
}

// History returns the latest periods, over all replicas. A step is some whole hours.
func (c *Counters) History(ctx context.Context, step time.Duration, periods int) (History, error) {
	if err := c.Flush(ctx); err != nil {
		return History{}, err
	}
	end := c.Now().UTC().Truncate(step).Add(step)
	h := History{Start: end.Add(-step * time.Duration(periods)), Step: step}
	var rows []struct {
		Hour  db.Time `db:"hour"`
		Kind  string  `db:"kind"`
		Total int64   `db:"total"`
	}
	err := c.DB.Select(ctx, &rows, `SELECT hour, kind, total FROM hourly_counts WHERE hour >= $1 AND hour < $2`,
		h.Start, end)
	series := func(kind string) []int64 {
		counts := make([]int64, periods)
		for _, row := range rows {
			if row.Kind == kind {
				counts[row.Hour.Sub(h.Start)/step] += row.Total
			}
		}
		return counts
	}
	h.SignIns, h.FailedSignIns = series("sign_ins"), series("failed_sign_ins")
	h.Tokens, h.FailedDeliveries = series("tokens"), series("failed_deliveries")
	return h, err
}
