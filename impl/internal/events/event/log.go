// Package event is the log of what happens: Postern's own changes, and what applications publish.
//
// An event commits with the change that caused it, and so do its deliveries,
// which package webhook queues through Log.Queue.
package event

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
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
	Stats *stats.Counters
	Now   func() time.Time
	// Retention is how long an event is kept, with its deliveries.
	Retention time.Duration
	// Queue is given new events of one namespace and type, in their transaction, to queue their deliveries.
	Queue func(ctx context.Context, tx *db.Tx, events ...Event) error
}

// Record writes one of Postern's own events in the transaction of its change.
// It fills in who acted, and from where.
func (l *Log) Record(ctx context.Context, tx *db.Tx, typ Type, facts ...Facts) error {
	events, err := l.Note(ctx, tx, typ, facts...)
	if err != nil {
		return err
	}
	return l.Queue(ctx, tx, events...)
}

// Note is Record for a caller that queues the events itself.
func (l *Log) Note(ctx context.Context, tx *db.Tx, typ Type, facts ...Facts) ([]Event, error) {
	events := make([]Event, len(facts))
	for i, fact := range facts {
		fact.Actor = cmp.Or(access.From(ctx).Subject, fact.Actor, "anonymous")
		if v := visitor.Of(ctx); v != nil {
			fact.Address = v.Address()
		}
		data, err := json.Marshal(fact)
		if err != nil {
			return nil, err
		}
		events[i] = l.newEvent(Own, typ, data)
	}
	l.count(tx, typ)
	return events, l.insert(ctx, tx, nil, events...)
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
	if err := namespace.MayCreate(ctx, draft.Namespace); err != nil {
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
		parts := []string{access.From(ctx).Subject, draft.Namespace, draft.IdempotencyKey}
		idempotency = l.Vault.Hash(idempotencyLabel, strings.Join(parts, "\n"))
	}

	event := l.newEvent(draft.Namespace, draft.Type, data.Bytes())
	err := l.DB.Tx(ctx, func(tx *db.Tx) error {
		if err := l.insert(ctx, tx, idempotency, event); err != nil {
			return err
		}
		return l.Queue(ctx, tx, event)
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

// Append stores an event and queues it for nobody. The caller checks permission, and chooses who gets it.
func (l *Log) Append(ctx context.Context, tx *db.Tx, space string, typ Type, data []byte) (Event, error) {
	event := l.newEvent(space, typ, data)
	return event, l.insert(ctx, tx, nil, event)
}

func (l *Log) newEvent(space string, typ Type, data []byte) Event {
	return Event{
		Key:       db.NewKey(),
		Namespace: space,
		Type:      typ,
		Data:      string(data),
		CreatedAt: db.Stamp(l.Now()),
	}
}

func (l *Log) insert(ctx context.Context, tx *db.Tx, idempotency []byte, events ...Event) error {
	rows := make([][]any, len(events))
	for i, e := range events {
		rows[i] = []any{e.Key, e.Namespace, e.Type, e.Data, e.CreatedAt, idempotency, e.CreatedAt.Add(l.Retention)}
	}
	return tx.InsertRows(ctx, `INSERT INTO events (`+eventColumns+`, idempotency_hash, expires_at)`, rows)
}

// count tallies the sign-ins among Postern's own events, once they have committed.
func (l *Log) count(tx *db.Tx, typ Type) {
	switch typ {
	case LoginSucceeded:
		tx.AfterCommit(func() { l.Stats.SignIns.Add(1) })
	case LoginFailed:
		tx.AfterCommit(func() { l.Stats.FailedSignIns.Add(1) })
	}
}
