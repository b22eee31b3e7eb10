package webhook

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Attempt is one try at delivering an event to a subscription.
type Attempt struct {
	EventKey string `db:"event_key"`
	Number   int    `db:"number"`
	// Status is 0 if there was no answer. Error then says why.
	Status  int     `db:"status"`
	Error   string  `db:"error"`
	TookMS  int     `db:"took_ms"`
	BeganAt db.Time `db:"began_at"`
	// NextAt is when this attempt set the next one to be due, if it did.
	NextAt db.Time `db:"next_at"`

	// These two are filled by Attempts.
	Type event.Type `db:"type"`
	// State is where the delivery stands now: PENDING, SUCCEEDED or FAILED.
	State string `db:"state"`
}

// Succeeded reports whether the receiver answered 2xx.
func (a Attempt) Succeeded() bool { return a.Status >= 200 && a.Status < 300 }

// Attempts returns a page of a subscription's attempts, newest first.
func (s *Store) Attempts(ctx context.Context, key string, query namespace.Query) (namespace.Page[Attempt], error) {
	if _, err := s.Subscription(ctx, key); err != nil {
		return namespace.Page[Attempt]{}, err
	}
	return namespace.Select[Attempt](ctx, s.DB, query, `
		event_key, number, status, error, took_ms, began_at, next_at,
		(SELECT type FROM events WHERE key = event_key) AS type,
		(SELECT CASE WHEN due_at IS NOT NULL THEN 'PENDING' WHEN failures = 0 THEN 'SUCCEEDED' ELSE 'FAILED' END
			FROM deliveries d WHERE d.subscription_key = a.subscription_key AND d.event_key = a.event_key) AS state`,
		`attempts a WHERE subscription_key = $1`, `began_at DESC`, db.Args{key})
}

// Replay makes one delivery due now, with its whole schedule of retries ahead
// of it. It is NotFound if the event was never queued for the subscription.
func (s *Store) Replay(ctx context.Context, key, eventKey string) error {
	count, err := s.replay(ctx, key, `event_key = $3`, eventKey)
	if err == nil && count == 0 {
		return fault.New(fault.NotFound, "The subscription has no delivery with this id.")
	}
	return err
}

// ReplayFailed is Replay for each delivery whose last attempt failed. It returns how many those are.
func (s *Store) ReplayFailed(ctx context.Context, key string) (int, error) {
	return s.replay(ctx, key, `failures > 0`)
}

func (s *Store) replay(ctx context.Context, key, condition string, args ...any) (count int, err error) {
	err = s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, sub Subscription) error {
		changed, err := tx.Exec(ctx,
			`UPDATE deliveries SET due_at = $2, failures = 0 WHERE subscription_key = $1 AND `+condition,
			append([]any{key, s.Now()}, args...)...)
		if count = int(changed); err != nil {
			return err
		}
		return s.wake(ctx, tx, sub, time.Time{})
	})
	return count, err
}
