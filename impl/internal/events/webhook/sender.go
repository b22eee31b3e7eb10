package webhook

import (
	"context"
	"errors"
	"log/slog"
	"math/rand/v2"
	"net/http"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
)

const (
	// maxInFlight is how many deliveries one subscription gets at once, over all replicas.
	maxInFlight    = 32
	attemptTimeout = 15 * time.Second
	// lease outlasts an attempt. Once it has run out, its holder is taken for dead.
	lease = 25 * time.Second
	// turn is how long one job goes on leasing, so that it ends within jobs.Timeout.
	turn = 10 * time.Second

	overdueEvery  = 15 * time.Second
	disableAfter  = 5 * 24 * time.Hour
	maxRetryAfter = 24 * time.Hour
)

// waits is the schedule of Standard Webhooks: ten attempts over about three days.
var waits = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour,
	10 * time.Hour, 14 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// sendDue is the job that sends whatever is due for a subscription.
type sendDue struct {
	Subscription string `json:"subscription"`
}

func (sendDue) Kind() string { return "send_due" }

func (sendDue) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: jobs.Deliveries, MaxAttempts: 1}
}

// wakeOverdue is the job that makes up for a sendDue that failed or died.
type wakeOverdue struct{}

func (wakeOverdue) Kind() string { return "wake_overdue" }

type sender struct {
	*Store
	http *http.Client
	log  *slog.Logger
}

// Deliver has the job queue send events. Call it before the queue starts.
func (s *Store) Deliver(log *slog.Logger) {
	w := &sender{Store: s, http: s.Outbound.Client(), log: log}
	jobs.Handle(s.Jobs, w.work)
	jobs.Every(s.Jobs, overdueEvery, wakeOverdue{}, w.wakeOverdue)
}

func senderLock(subscriptionKey string) string { return "subscription " + subscriptionKey }

func (w *sender) wakeOverdue(ctx context.Context) error {
	return w.DB.Tx(ctx, func(tx *db.Tx) error {
		var overdue []Subscription
		err := tx.Select(ctx, &overdue, `
			SELECT key, status FROM subscriptions
			WHERE status = $1 AND EXISTS (SELECT 1 FROM deliveries WHERE subscription_key = key AND due_at <= $2)`,
			Active, w.Now())
		for i := 0; err == nil && i < len(overdue); i++ {
			err = w.wake(ctx, tx, overdue[i], time.Time{})
		}
		return err
	})
}

// batch is the deliveries that one sender holds.
type batch struct {
	target      target
	leasedUntil db.Time
	deliveries  []delivery
}

type delivery struct {
	event.Event
	Attempts int `db:"attempts"`
	Failures int `db:"failures"`

	// attempt is nil if the sender was stopped before it had an answer.
	attempt    *Attempt
	retryAfter time.Duration
}

// work records one batch and leases the next in the same transaction, until nothing is due.
func (w *sender) work(ctx context.Context, job *river.Job[sendDue]) error {
	turnEnds := w.Now().Add(turn)
	var held batch
	for {
		goOn := ctx.Err() == nil && w.Now().Before(turnEnds)
		err := w.DB.Tx(ctx, func(tx *db.Tx) error {
			if err := tx.Lock(ctx, senderLock(job.Args.Subscription)); err != nil {
				return err
			}
			to, err := loadTarget(ctx, tx, job.Args.Subscription)
			if err != nil {
				return err
			}
			if err := w.record(ctx, tx, &to, held); err != nil {
				return err
			}
			if held = (batch{target: to}); !goOn {
				return w.wake(ctx, tx, to.Subscription, time.Time{})
			}
			return w.lease(ctx, tx, &held)
		})
		if errors.Is(err, db.ErrNoRows) { // The subscription has been deleted.
			return nil
		}
		if err != nil || len(held.deliveries) == 0 {
			return err
		}
		var sending sync.WaitGroup
		for i := range held.deliveries {
			sending.Go(func() { w.attempt(ctx, held.target, &held.deliveries[i]) })
		}
		sending.Wait()
	}
}

func (w *sender) lease(ctx context.Context, tx *db.Tx, b *batch) error {
	if b.target.Status != Active {
		return nil
	}
	now := db.Stamp(w.Now())
	b.leasedUntil = db.Time{Time: now.Add(lease)}
	var inFlight int
	if err := tx.Get(ctx, &inFlight, `
		SELECT COUNT(*) FROM deliveries WHERE subscription_key = $1 AND leased_until > $2`,
		b.target.Key, now); err != nil || inFlight >= maxInFlight {
		return err
	}
	if err := tx.Select(ctx, &b.deliveries, `
		SELECT key, type, data, created_at, attempts, failures FROM events JOIN (
			SELECT event_key, attempts, failures FROM deliveries
			WHERE subscription_key = $1 AND due_at <= $2 AND (leased_until IS NULL OR leased_until <= $2)
			ORDER BY due_at LIMIT $3) due ON key = event_key`,
		b.target.Key, now, maxInFlight-inFlight); err != nil || len(b.deliveries) == 0 {
		return err
	}
	// On PostgreSQL these events may be newer than a change that the first reading missed.
	current, err := loadTarget(ctx, tx, b.target.Key)
	if err != nil || current.Status != Active {
		b.deliveries = nil
		return err
	}
	b.target = current
	return b.set(ctx, tx, b.deliveries, `leased_until = $2`)
}

// set updates some of a batch's deliveries. In assignments, $2 is the end of the lease.
func (b batch) set(ctx context.Context, tx *db.Tx, some []delivery, assignments string) error {
	if len(some) == 0 {
		return nil
	}
	args := db.Args{b.target.Key, b.leasedUntil}
	keys := make([]string, len(some))
	for i, d := range some {
		keys[i] = d.Key
	}
	query := `UPDATE deliveries SET ` + assignments +
		` WHERE subscription_key = $1 AND event_key IN (` + args.AddTexts(keys) + `)`
	_, err := tx.Exec(ctx, query, args...)
	return err
}

// release ends a lease, unless another sender has taken it over since.
const release = `leased_until = NULLIF(leased_until, $2)`

func (w *sender) record(ctx context.Context, tx *db.Tx, to *target, b batch) error {
	var succeeded, stopped []delivery
	var rows [][]any
	var gone bool
	for _, d := range b.deliveries {
		if d.attempt == nil {
			stopped = append(stopped, d)
			continue
		}
		a := d.attempt
		if a.Succeeded() {
			succeeded = append(succeeded, d)
		} else if err := w.recordFailure(ctx, tx, b, d); err != nil {
			return err
		}
		gone = gone || a.Status == http.StatusGone
		rows = append(rows, []any{to.Key, d.Key, a.Number, a.Status, a.Error, a.TookMS, a.BeganAt, a.NextAt})
	}
	if err := b.set(ctx, tx, stopped, release); err != nil || len(rows) == 0 {
		return err
	}
	if err := b.set(ctx, tx, succeeded, release+`, attempts = attempts + 1, failures = 0, due_at = NULL`); err != nil {
		return err
	}
	const insert = `
		INSERT INTO attempts (subscription_key, event_key, number, status, error, took_ms, began_at, next_at)`
	if err := tx.InsertRows(ctx, insert, rows); err != nil {
		return err
	}
	return w.judge(ctx, tx, &to.Subscription, len(succeeded) > 0, gone)
}

func (w *sender) recordFailure(ctx context.Context, tx *db.Tx, b batch, d delivery) error {
	tx.AfterCommit(func() { w.Stats.FailedDeliveries.Add(1) })
	if d.Failures < len(waits) && d.attempt.Status != http.StatusGone {
		// Jitter keeps the retries of one outage from all arriving together.
		wait := max(waits[d.Failures], min(d.retryAfter, maxRetryAfter))
		d.attempt.NextAt.Time = w.Now().Add(wait + rand.N(wait/10)) //nolint:gosec // Jitter is no secret.
		if err := w.wake(ctx, tx, b.target.Subscription, d.attempt.NextAt.Time); err != nil {
			return err
		}
	}
	_, err := tx.Exec(ctx, `
		UPDATE deliveries SET `+release+`, attempts = attempts + 1, failures = failures + 1, due_at = $4
		WHERE subscription_key = $1 AND event_key = $3`, b.target.Key, b.leasedUntil, d.Key, d.attempt.NextAt)
	return err
}

// judge keeps track of a subscription's health, and disables one that is gone or has long failed.
func (w *sender) judge(ctx context.Context, tx *db.Tx, sub *Subscription, anySucceeded, gone bool) error {
	was := *sub
	switch {
	case anySucceeded:
		sub.FailingSince = db.Time{}
	case sub.FailingSince.IsZero():
		sub.FailingSince = db.Stamp(w.Now())
	case w.Now().Sub(sub.FailingSince.Time) >= disableAfter:
		sub.Status, sub.DisabledReason = Disabled, "Every attempt has failed for five days."
	}
	if gone {
		sub.Status, sub.DisabledReason = Disabled, "The receiver answered 410 Gone."
	}
	if sub.Status != was.Status {
		sub.Version++
		w.log.WarnContext(ctx, "disabled a subscription",
			"namespace", sub.Namespace, "subscription", sub.Name, "reason", sub.DisabledReason)
	} else if sub.FailingSince.Equal(was.FailingSince.Time) {
		return nil
	}
	_, err := tx.Exec(ctx,
		`UPDATE subscriptions SET status = $2, disabled_reason = $3, failing_since = $4, version = $5 WHERE key = $1`,
		sub.Key, sub.Status, sub.DisabledReason, sub.FailingSince, sub.Version)
	return err
}
