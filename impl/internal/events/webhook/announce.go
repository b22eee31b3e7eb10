package webhook

import (
	"context"
	"fmt"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
)

// These events go to the audit log, whose readers may have no right in the object's own namespace.
// So they name the object and its changed fields, but hold no value: even an address may have a token in it.

// itself is the actor of what no caller did.
const itself = "urn:postern:server"

func (o Object) facts(fields ...string) event.Facts {
	return event.Facts{
		ID:        o.Key,
		Namespace: o.Namespace,
		Name:      o.Name,
		Fields:    fields,
	}
}

// changes collects the fields that an update has changed, by their names in the API.
type changes []string

func (c *changes) note(field string, changed bool) {
	if changed {
		*c = append(*c, field)
	}
}

func (o Object) changesFrom(was Object) (c changes) {
	c.note("_name", o.Name != was.Name)
	c.note("_description", o.Description != was.Description)
	return c
}

func (s Secret) changesFrom(was Secret) changes {
	c := s.Object.changesFrom(was.Object)
	c.note("_userType", s.UserType != was.UserType)
	c.note("_value", s.NewValue != "")
	return c
}

func (a Authorization) changesFrom(was Authorization) changes {
	c := a.Object.changesFrom(was.Object)
	block, _, _ := a.Type.Block()
	c.note("_type", a.Type != was.Type)
	c.note(block, a.Type != was.Type || a.Label != was.Label || a.SecretName != was.SecretName)
	return c
}

func (s Subscription) changesFrom(was Subscription) changes {
	c := s.Object.changesFrom(was.Object)
	c.note("_events", !slices.Equal(s.Patterns, was.Patterns))
	c.note("_webhook._url", s.URL != was.URL)
	c.note("_webhook._authorization", s.AuthorizationKey != was.AuthorizationKey)
	c.note("_status", s.Status != was.Status)
	return c
}

func (s *Store) announceUpdate(ctx context.Context, tx *db.Tx, sub Subscription, fields ...string) error {
	facts := sub.facts(fields...)
	facts.Status = string(sub.Status)
	return s.Events.Record(ctx, tx, event.SubscriptionUpdated, facts)
}

func (w *sender) announceDisabling(ctx context.Context, tx *db.Tx, sub Subscription) error {
	facts := sub.facts()
	facts.Reason = sub.DisabledReason
	return w.tellOthers(ctx, tx, event.SubscriptionDisabled, facts)
}

// announceFailure tells of a delivery's last attempt, unless it carried such news
// itself: two failing subscriptions would otherwise tell each other for ever.
func (w *sender) announceFailure(ctx context.Context, tx *db.Tx, sub Subscription, d *delivery) error {
	if d.Namespace == event.Own && d.Type == event.DeliveryFailed {
		return nil
	}
	facts := sub.facts()
	facts.Event, facts.Reason = d.Key, "There was no answer."
	if d.attempt.Status != 0 {
		facts.Reason = fmt.Sprintf("The receiver answered %d.", d.attempt.Status)
	}
	return w.tellOthers(ctx, tx, event.DeliveryFailed, facts)
}

// tellOthers records a subscription's trouble, and queues that for all but the subscription itself.
func (w *sender) tellOthers(ctx context.Context, tx *db.Tx, typ event.Type, facts event.Facts) error {
	facts.Actor = itself
	events, err := w.Events.Note(ctx, tx, typ, facts)
	if err != nil {
		return err
	}
	return w.queueExcept(ctx, tx, facts.ID, events)
}
