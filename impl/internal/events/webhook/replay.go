package webhook

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// replayStep is how many deliveries one transaction of a long replay looks at, so that others get their turn.
const replayStep = 1000

// Span is the time from Since up to, but without, Until. An end that is nil is open.
type Span struct {
	Since, Until *time.Time
}

func (s Span) check() error {
	if s.Since != nil && s.Until != nil && !s.Until.After(*s.Since) {
		return fault.Field("_until", "must be later than _since")
	}
	return nil
}

// condition says that a column is within the span.
func (s Span) condition(args *db.Args, column string) string {
	condition := "TRUE"
	if s.Since != nil {
		condition += " AND " + column + " >= " + args.Add(s.Since.UnixMicro())
	}
	if s.Until != nil {
		condition += " AND " + column + " < " + args.Add(s.Until.UnixMicro())
	}
	return condition
}

// Replay makes one delivery due now, with its whole schedule of retries ahead
// of it. It is NotFound if the event was never queued for the subscription.
func (s *Store) Replay(ctx context.Context, key, eventKey string) error {
	return s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, sub Subscription) error {
		count, err := s.replayIn(ctx, tx, sub, `event_key = $1`, db.Args{eventKey})
		if err != nil {
			return err
		}
		if count == 0 {
			return fault.New(fault.NotFound, "The subscription has no delivery with this id.")
		}
		return putFirst(ctx, tx, sub, eventKey)
	})
}

// ReplayFailed is Replay for each delivery whose last attempt failed. It returns how many those are.
func (s *Store) ReplayFailed(ctx context.Context, key string) (int, error) {
	return s.replay(ctx, key, `failures > 0`, nil)
}

// ReplaySpan is Replay for the deliveries of the events that happened in a span, or only for
// those whose last attempt failed. It returns how many those are. It can fail with Invalid.
func (s *Store) ReplaySpan(ctx context.Context, key string, span Span, failedOnly bool) (total int, err error) {
	if _, err := subscriptions.get(ctx, s.DB, key, access.Edit); err != nil {
		return 0, err
	}
	if err := span.check(); err != nil {
		return 0, err
	}
	// Keys sort by creation, so this goes back in time, and no further than the span.
	for before := "\U0010FFFF"; ; {
		var step struct {
			Oldest db.Ref  `db:"oldest"`
			Latest db.Time `db:"latest"`
		}
		if err := s.DB.Get(ctx, &step, `
			SELECT MIN(event_key) AS oldest, MAX((SELECT created_at FROM events WHERE key = event_key)) AS latest
			FROM (SELECT event_key FROM deliveries WHERE subscription_key = $1 AND event_key < $2
				ORDER BY event_key DESC LIMIT $3) step`,
			key, before, replayStep); err != nil {
			return total, err
		}
		if step.Oldest == "" || span.Since != nil && step.Latest.Before(*span.Since) {
			return total, nil
		}
		args := db.Args{step.Oldest, before}
		condition := `event_key >= $1 AND event_key < $2 AND (
			SELECT ` + span.condition(&args, "created_at") + ` FROM events WHERE key = event_key)`
		if failedOnly {
			condition += ` AND failures > 0`
		}
		count, err := s.replay(ctx, key, condition, args)
		if err != nil {
			return total, err
		}
		total, before = total+count, string(step.Oldest)
	}
}

func (s *Store) replay(ctx context.Context, key, condition string, args db.Args) (count int, err error) {
	err = s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, sub Subscription) error {
		count, err = s.replayIn(ctx, tx, sub, condition, args)
		return err
	})
	return count, err
}

func (s *Store) replayIn(ctx context.Context, tx *db.Tx, sub Subscription, condition string, args db.Args) (int, error) {
	query := `UPDATE deliveries SET due_at = ` + args.Add(s.Now()) + `, failures = 0, spared = 0
		WHERE subscription_key = ` + args.Add(sub.Key) + ` AND ` + condition
	changed, err := tx.Exec(ctx, query, args...)
	if err != nil || changed == 0 {
		return 0, err
	}
	return int(changed), s.sendNow(ctx, tx, sub)
}
