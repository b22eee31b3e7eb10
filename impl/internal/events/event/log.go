// Package event records what happens, and delivers it to the webhooks that subscribe.
//
// An event, a delivery row for each subscription and a job to send them commit
// with the change that caused them. The job only names a subscription: a sender
// leases a bounded batch of that subscription's due rows. A queue with one job
// for each delivery would be simpler, but one slow receiver's backlog would
// then stand before everyone else's events.
package event

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

// Own is the namespace of Postern's own events. It is the audit log.
const Own = "postern"

const (
	maxData                      = 256 << 10
	idempotencyLabel vault.Label = "idempotency key"
)

// Event is something that happened.
type Event struct {
	Key       string  `db:"key"`
	Namespace string  `db:"namespace"`
	Type      Type    `db:"type"`
	Data      string  `db:"data"` // a JSON object
	CreatedAt db.Time `db:"created_at"`
}

const eventColumns = `key, namespace, type, data, created_at`

// Log stores events.
type Log struct {
	DB    *db.DB
	Vault *vault.Vault
	Jobs  *jobs.Queue
	Stats *stats.Counters
	Now   func() time.Time
	// Retention is how long an event is kept, with its deliveries.
	Retention time.Duration
}

// Record writes one of Postern's own events in the transaction of its change.
// It fills in who acted, and from where.
func (l *Log) Record(ctx context.Context, tx *db.Tx, typ Type, facts ...Facts) error {
	events := make([]Event, len(facts))
	for i, fact := range facts {
		fact.Actor = cmp.Or(access.From(ctx).Subject, fact.Actor, "anonymous")
		if v := visitor.Of(ctx); v != nil {
			fact.Address = v.Address()
		}
		data, err := json.Marshal(fact)
		if err != nil {
			return err
		}
		events[i] = l.newEvent(Own, typ, data)
	}
	l.count(tx, typ)
	if err := l.insert(ctx, tx, nil, events...); err != nil {
		return err
	}
	return l.fanOut(ctx, tx, events...)
}

// Draft is an application's event.
type Draft struct {
	Namespace string
	Type      Type
	Data      json.RawMessage
	// IdempotencyKey, if set, makes a second Publish return the first one's event.
	IdempotencyKey string
}

// Publish stores an application's event. It can fail with Invalid, Forbidden, TooLarge or Conflict.
func (l *Log) Publish(ctx context.Context, draft Draft) (Event, error) {
	if err := mayCreate(ctx, draft.Namespace); err != nil {
		return Event{}, err
	}
	if draft.Namespace == Own {
		return Event{}, fault.New(fault.Forbidden, "Only Postern publishes in the namespace %q.", Own)
	}
	data := bytes.NewBufferString("{}")
	if len(draft.Data) > 0 {
		data.Reset()
		if err := json.Compact(data, draft.Data); err != nil {
			return Event{}, err
		}
	}
	if data.Len() > maxData {
		return Event{}, fault.New(fault.TooLarge, "_data is over the limit of %d KiB.", maxData>>10)
	}
	var idempotency []byte
	if draft.IdempotencyKey != "" {
		idempotency = l.Vault.Hash(idempotencyLabel, strings.Join([]string{access.From(ctx).Subject, draft.Namespace, draft.IdempotencyKey}, "\n"))
	}

	event := l.newEvent(draft.Namespace, draft.Type, data.Bytes())
	err := l.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := l.insert(ctx, tx, idempotency, event); err != nil {
			return err
		}
		return l.fanOut(ctx, tx, event)
	})
	if !errors.Is(err, db.ErrDuplicate) {
		return event, err
	}
	var first Event
	err = l.DB.Get(ctx, &first, `SELECT `+eventColumns+` FROM events WHERE idempotency_hash = $1`, idempotency)
	if err == nil && (first.Type != event.Type || first.Data != event.Data) {
		return Event{}, fault.New(fault.Conflict, "This Idempotency-Key was used for another event.")
	}
	return first, err
}

func (l *Log) newEvent(namespace string, typ Type, data []byte) Event {
	return Event{Key: db.NewKey(), Namespace: namespace, Type: typ, Data: string(data), CreatedAt: stamp(l.Now)}
}

// stamp is the time as the database will give it back.
func stamp(now func() time.Time) db.Time {
	return db.Time{Time: now().UTC().Truncate(time.Microsecond)}
}

func (l *Log) insert(ctx context.Context, tx *db.Tx, idempotency []byte, events ...Event) error {
	rows := make([][]any, len(events))
	for i, e := range events {
		rows[i] = []any{e.Key, e.Namespace, e.Type, e.Data, e.CreatedAt, idempotency, e.CreatedAt.Add(l.Retention)}
	}
	return tx.InsertRows(ctx, `INSERT INTO events (`+eventColumns+`, idempotency_hash, expires_at)`, rows)
}

// fanOut queues events of one namespace and type for each subscription that wants them.
func (l *Log) fanOut(ctx context.Context, tx *db.Tx, events ...Event) error {
	if len(events) == 0 {
		return nil
	}
	var subscriptions []Subscription
	if err := tx.Select(ctx, &subscriptions, `SELECT key, patterns, status FROM subscriptions WHERE namespace = $1`+tx.KeepRows(), events[0].Namespace); err != nil {
		return err
	}
	for _, subscription := range subscriptions {
		if slices.ContainsFunc(subscription.Patterns, events[0].Type.matches) {
			if err := l.queue(ctx, tx, subscription, events...); err != nil {
				return err
			}
		}
	}
	return nil
}

func (t Type) matches(pattern string) bool {
	matched, _ := path.Match(pattern, string(t))
	return matched
}

func (l *Log) queue(ctx context.Context, tx *db.Tx, subscription Subscription, events ...Event) error {
	rows := make([][]any, len(events))
	for i, e := range events {
		rows[i] = []any{subscription.Key, e.Key, 0, 0, e.CreatedAt}
	}
	if err := tx.InsertRows(ctx, `INSERT INTO deliveries (subscription_key, event_key, attempts, failures, due_at)`, rows); err != nil {
		return err
	}
	return l.wake(ctx, tx, subscription, time.Time{})
}

// wake has a sender look at a subscription, at a time or at once.
func (l *Log) wake(ctx context.Context, tx *db.Tx, subscription Subscription, at time.Time) error {
	if subscription.Status != Active {
		return nil
	}
	return l.Jobs.Add(ctx, tx, sendDue{Subscription: subscription.Key}, at)
}
