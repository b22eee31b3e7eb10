package webhook

import (
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
)

// Waiting is an event that a subscription has yet to get.
type Waiting struct {
	EventKey  string     `db:"event_key"`
	Type      event.Type `db:"type"`
	CreatedAt db.Time    `db:"created_at"`
	Attempts  int        `db:"attempts"`
	DueAt     db.Time    `db:"due_at"`
}

const waiting = `deliveries WHERE subscription_key = $1 AND due_at IS NOT NULL`

// ListWaiting returns a page of a subscription's backlog, in the order that it is due.
func (s *Store) ListWaiting(ctx context.Context, key string, query namespace.Query) (namespace.Page[Waiting], error) {
	if _, err := s.Subscription(ctx, key); err != nil {
		return namespace.Page[Waiting]{}, err
	}
	return namespace.Select[Waiting](ctx, s.DB, query, `
		event_key, attempts, due_at,
		(SELECT type FROM events WHERE key = event_key) AS type,
		(SELECT created_at FROM events WHERE key = event_key) AS created_at`,
		waiting, `due_at`, db.Args{key})
}

// CountWaiting counts the whole of a subscription's backlog.
func (s *Store) CountWaiting(ctx context.Context, key string) (count int, err error) {
	if _, err := s.Subscription(ctx, key); err != nil {
		return 0, err
	}
	err = s.DB.Get(ctx, &count, `SELECT COUNT(*) FROM `+waiting, key)
	return count, err
}
