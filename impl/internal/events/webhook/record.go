package webhook

import (
	"context"
	"math/rand/v2"
	"net/http"
	"time"

	"github.com/postern-id/postern/db"
)

const (
	disableAfter  = 5 * 24 * time.Hour
	maxRetryAfter = 24 * time.Hour
	// maxSpared is how many throttled attempts an event gets besides its tries. They wait 1, 2, 4… seconds.
	maxSpared = 8
)

// waits is the schedule of Standard Webhooks: ten attempts over about three days.
var waits = []time.Duration{
	5 * time.Second, 5 * time.Minute, 30 * time.Minute, 2 * time.Hour, 5 * time.Hour,
	10 * time.Hour, 14 * time.Hour, 20 * time.Hour, 24 * time.Hour,
}

// record stores attempts, and what follows from them for their deliveries and the subscription.
func (w *sender) record(ctx context.Context, tx *db.Tx, sub *Subscription, ended []*delivery) error {
	var made, accepted, stopped []*delivery
	var rows [][]any
	var gone, anySucceeded bool
	for _, d := range ended {
		a := d.attempt
		if a == nil {
			stopped = append(stopped, d)
			continue
		}
		if a.Succeeded() {
			accepted = append(accepted, d)
		} else if err := w.recordFailure(ctx, tx, *sub, d); err != nil {
			return err
		}
		if d.wentTo(*sub) {
			made = append(made, d)
			gone, anySucceeded = gone || a.Status == http.StatusGone, anySucceeded || a.Succeeded()
		}
		rows = append(rows, []any{sub.Key, d.Key, a.Number, a.Status, a.Error, a.Reply, a.TookMS, a.BeganAt, a.NextAt})
	}
	if err := releaseAll(ctx, tx, stopped, ""); err != nil || len(rows) == 0 {
		return err
	}
	const done = `, attempts = attempts + 1, failures = 0, spared = 0, due_at = NULL`
	if err := releaseAll(ctx, tx, accepted, done); err != nil {
		return err
	}
	if err := tx.InsertRows(ctx, `INSERT INTO attempts (subscription_key, `+attemptColumns+`)`, rows); err != nil {
		return err
	}
	if len(made) == 0 {
		return nil
	}
	if err := w.adjustPace(ctx, tx, sub, made); err != nil {
		return err
	}
	return w.judge(ctx, tx, sub, anySucceeded, gone)
}

// wentTo is false if the address has changed since the request. Its answer then says nothing of the receiver.
func (d *delivery) wentTo(sub Subscription) bool { return d.batch.target.URL == sub.URL }

// nextWait is how long a delivery waits after a failure, or 0 if that was its last. It counts a spared attempt.
func (d *delivery) nextWait() time.Duration {
	if throttles(d.attempt.Status) && d.Spared < maxSpared {
		d.Spared++
		return time.Second << (d.Spared - 1)
	}
	// A replay by a replica of the last release resets only the failures.
	if tried := max(d.Failures-d.Spared, 0); tried < len(waits) && d.attempt.Status != http.StatusGone {
		return waits[tried]
	}
	return 0
}

func (w *sender) recordFailure(ctx context.Context, tx *db.Tx, sub Subscription, d *delivery) (err error) {
	tx.AfterCommit(func() { w.Stats.FailedDeliveries.Add(1) })
	if !d.wentTo(sub) {
		d.Spared++
		d.attempt.NextAt = db.Stamp(w.Now())
		err = w.wake(ctx, tx, sub, time.Time{})
	} else if wait := d.nextWait(); wait > 0 {
		// Jitter keeps the retries of one outage from all arriving together.
		wait = max(wait, d.retryAfter)
		d.attempt.NextAt.Time = w.Now().Add(wait + rand.N(wait/10)) //nolint:gosec // Jitter is no secret.
		err = w.wake(ctx, tx, sub, d.attempt.NextAt.Time)
	} else {
		err = w.announceFailure(ctx, tx, sub, d)
	}
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		UPDATE deliveries SET `+release+`, attempts = attempts + 1, failures = failures + 1, due_at = $4, spared = $5
		WHERE subscription_key = $1 AND event_key = $3`,
		sub.Key, d.batch.leasedUntil, d.Key, d.attempt.NextAt, d.Spared)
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
		if err := w.announceDisabling(ctx, tx, *sub); err != nil {
			return err
		}
	} else if sub.FailingSince.Equal(was.FailingSince.Time) {
		return nil
	}
	_, err := tx.Exec(ctx,
		`UPDATE subscriptions SET status = $2, disabled_reason = $3, failing_since = $4, version = $5 WHERE key = $1`,
		sub.Key, sub.Status, sub.DisabledReason, sub.FailingSince, sub.Version)
	return err
}
