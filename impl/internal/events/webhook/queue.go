package webhook

import (
	"context"
	"path"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
)

// Queue queues events of one namespace and type for each subscription that wants them. It is the log's Queue.
func (s *Store) Queue(ctx context.Context, tx *db.Tx, events ...event.Event) error {
	return s.queueExcept(ctx, tx, "", events)
}

func (s *Store) queueExcept(ctx context.Context, tx *db.Tx, leftOut string, events []event.Event) error {
	if len(events) == 0 {
		return nil
	}
	var subscriptions []Subscription
	if err := tx.Select(ctx, &subscriptions, `
		SELECT key, patterns, status FROM subscriptions WHERE namespace = $1`+tx.KeepRows(),
		events[0].Namespace); err != nil {
		return err
	}
	matches := func(pattern string) bool {
		matched, _ := path.Match(pattern, string(events[0].Type))
		return matched
	}
	for _, subscription := range subscriptions {
		if subscription.Key != leftOut && slices.ContainsFunc(subscription.Patterns, matches) {
			if err := s.queueFor(ctx, tx, subscription, events...); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Store) queueFor(ctx context.Context, tx *db.Tx, subscription Subscription, events ...event.Event) error {
	rows := make([][]any, len(events))
	for i, e := range events {
		rows[i] = []any{subscription.Key, e.Key, 0, 0, e.CreatedAt}
	}
	const insert = `INSERT INTO deliveries (subscription_key, event_key, attempts, failures, due_at)`
	if err := tx.InsertRows(ctx, insert, rows); err != nil {
		return err
	}
	return s.wake(ctx, tx, subscription, time.Time{})
}

// wake has a sender look at a subscription, at a time or at once.
func (s *Store) wake(ctx context.Context, tx *db.Tx, subscription Subscription, at time.Time) error {
	if subscription.Status != Active {
		return nil
	}
	return s.Jobs.Add(ctx, tx, sendDue{Subscription: subscription.Key}, at)
}
