package webhook

import (
	"context"
	"net/http"
	"time"

	"github.com/postern-id/postern/db"
)

// stray is the ratio of successes to failures in a second from which a gateway's error is no sign of load.
const stray = 10

// lastSecond counts a subscription's attempts in the second before one began, and since.
type lastSecond struct {
	Taken  int `db:"taken"`
	Failed int `db:"failed"`
}

// adjustPace lets finished attempts change a subscription's pace. They are stored already.
func (w *sender) adjustPace(ctx context.Context, tx *db.Tx, sub *Subscription, finished []*delivery) error {
	now := w.Now()
	for _, d := range finished {
		if d.attempt.Succeeded() {
			sub.quicken(now, d.attempt)
		}
	}
	for _, d := range finished {
		if !throttles(d.attempt.Status) {
			continue
		}
		if sub.knewOf(d.attempt) {
			var seen lastSecond
			if err := tx.Get(ctx, &seen, `
				SELECT COUNT(*) FILTER (WHERE `+succeeded+`) AS taken, COUNT(*) FILTER (WHERE `+failed+`) AS failed
				FROM attempts WHERE subscription_key = $1 AND began_at > $2`,
				sub.Key, d.attempt.BeganAt.Add(-time.Second)); err != nil {
				return err
			}
			if d.retryAfter > 0 || !d.failsAlone(*sub, seen) {
				sub.slow(now, seen.Taken)
			}
		}
		sub.hold(now, d.retryAfter)
	}
	return nil
}

// failsAlone reports whether a refusal is likely about its event, while the receiver takes others.
// Behind a proxy, a handler that crashes or hangs on one payload gives 502 or 504.
func (d *delivery) failsAlone(sub Subscription, seen lastSecond) bool {
	healthy := sub.FailingSince.IsZero()
	if d.attempt.Status == http.StatusBadGateway || d.attempt.Status == http.StatusGatewayTimeout {
		return healthy && d.Failures >= 1 || seen.Taken >= stray*seen.Failed
	}
	return healthy && d.Failures >= 2
}

// sendNow has a sender look at a subscription at once, whatever its receiver has asked for.
// The caller holds its senderLock.
func (s *Store) sendNow(ctx context.Context, tx *db.Tx, sub Subscription) error {
	was := sub.Pace
	sub.lift(s.Now())
	if err := savePace(ctx, tx, sub.Key, was, sub.Pace); err != nil {
		return err
	}
	return s.wake(ctx, tx, sub, time.Time{})
}

// putFirst moves a delivery that has just become due to the head of a slowed subscription's backlog.
// A probe takes the newest anyway.
func putFirst(ctx context.Context, tx *db.Tx, sub Subscription, eventKey string) error {
	if !sub.Slowed() || sub.probing() {
		return nil
	}
	_, err := tx.Exec(ctx, `
		UPDATE deliveries SET due_at = (
			SELECT MIN(due_at) - 1 FROM deliveries WHERE subscription_key = $1 AND due_at IS NOT NULL)
		WHERE subscription_key = $1 AND event_key = $2`, sub.Key, eventKey)
	return err
}
