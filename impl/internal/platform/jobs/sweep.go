package jobs

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
)

type sweep struct{}

func (sweep) Kind() string { return "sweep" }

// Sweep deletes expired rows every minute. What one run leaves, the next takes.
func (q *Queue) Sweep(d *db.DB, now func() time.Time) {
	Every(q, time.Minute, sweep{}, func(ctx context.Context) error { return d.Sweep(ctx, now()) })
}
