package webhook

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const testType event.Type = "subscription.test"

// Status says whether a subscription's events are sent, or wait.
type Status string

// The statuses. A person pauses; Postern disables.
const (
	Active   Status = "ACTIVE"
	Paused   Status = "PAUSED"
	Disabled Status = "DISABLED"
)

// Subscription sends some of a namespace's events to an address.
type Subscription struct {
	Object
	Patterns         db.List `db:"patterns"`
	URL              string  `db:"url"`
	AuthorizationKey db.Ref  `db:"authorization_key"`
	Status           Status  `db:"status"`
	DisabledReason   string  `db:"disabled_reason"`
	// FailingSince is zero unless the latest attempts have all failed.
	FailingSince db.Time `db:"failing_since"`
	// Pace is as it was stored. PaceAt says whether it still holds.
	Pace
	// SigningSecret may be given with a new subscription or a change. It comes
	// back only from the calls that create a subscription or rotate its secret.
	SigningSecret string `db:"-"`
}

const subscriptionColumns = objectColumns + `, patterns, url, authorization_key, status, disabled_reason, failing_since`

var subscriptions = table[Subscription]{"subscription", "subscriptions", subscriptionColumns + `, ` + paceColumns}

func (s Subscription) row() []any {
	return s.values(s.Patterns, s.URL, s.AuthorizationKey, s.Status, s.DisabledReason, s.FailingSince)
}

// CreateSubscription stores a subscription. Since that reads events, the caller
// needs Read as well as Create. It can fail with Invalid or Conflict.
func (s *Store) CreateSubscription(ctx context.Context, sub Subscription) (Subscription, error) {
	if err := cmp.Or(s.begin(ctx, &sub.Object), namespace.May(ctx, access.Read, sub.Namespace)); err != nil {
		return Subscription{}, err
	}
	sub.Status = cmp.Or(sub.Status, Active)
	sub.SigningSecret = cmp.Or(sub.SigningSecret, newSigningSecret())
	var problems fault.Problems
	sealed := s.Vault.Seal(signingLabel, decodeSigningSecret(sub.SigningSecret, &problems))
	return sub, inNamespace(ctx, s.DB, sub.Namespace, func(tx *db.Tx) error {
		if err := s.checkSubscription(ctx, tx, sub, Subscription{}, problems); err != nil {
			return err
		}
		// This comes first, so that it is not sent to a receiver that cannot know its secret yet.
		if err := s.Events.Record(ctx, tx, event.SubscriptionCreated, sub.facts()); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			INSERT INTO subscriptions (`+subscriptionColumns+`, sealed_secret)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11, $12, $13, $14)`,
			append(sub.row(), sealed)...)
		return subscriptions.saved(sub.Object, err)
	})
}

// UpdateSubscription lets edit change a subscription. It can fail with Invalid or Conflict.
func (s *Store) UpdateSubscription(
	ctx context.Context, key string, edit func(*Subscription),
) (sub Subscription, err error) {
	err = s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, was Subscription) error {
		var problems fault.Problems
		sub = was
		edit(&sub)
		if err := s.advance(was.Object, &sub.Object, &problems); err != nil {
			return err
		}
		var secret []byte
		if sub.SigningSecret != "" {
			secret, sub.SigningSecret = decodeSigningSecret(sub.SigningSecret, &problems), ""
		}
		if err := s.checkSubscription(ctx, tx, sub, was, problems); err != nil {
			return err
		}
		if err := saveSubscription(ctx, tx, &sub, was); err != nil {
			return err
		}
		changed := sub.changesFrom(was)
		if secret != nil {
			replaced, err := s.replaceSigningSecret(ctx, tx, key, secret)
			if err != nil {
				return err
			}
			changed.note(signingField, replaced)
		}
		if err := s.announceUpdate(ctx, tx, sub, changed...); err != nil {
			return err
		}
		return s.wake(ctx, tx, sub, time.Time{})
	})
	return sub, err
}

func saveSubscription(ctx context.Context, tx *db.Tx, sub *Subscription, was Subscription) error {
	if sub.Status != was.Status {
		sub.DisabledReason, sub.FailingSince = "", db.Time{}
	}
	if sub.Status != was.Status || sub.URL != was.URL {
		sub.Pace = Pace{}
	}
	if _, err := tx.Exec(ctx, `
		UPDATE subscriptions SET name = $3, description = $4, version = $5, updated_at = $7, patterns = $8, url = $9,
			authorization_key = $10, status = $11, disabled_reason = $12, failing_since = $13
		WHERE key = $1 AND namespace = $2 AND created_at = $6`, sub.row()...); err != nil {
		return subscriptions.saved(sub.Object, err)
	}
	return savePace(ctx, tx, sub.Key, was.Pace, sub.Pace)
}

// changeSubscription also keeps senders from writing to the subscription meanwhile.
func (s *Store) changeSubscription(
	ctx context.Context, key string, action access.Action, work func(*db.Tx, Subscription) error,
) error {
	return subscriptions.change(ctx, s.DB, key, action, func(tx *db.Tx, _ Subscription) error {
		if err := tx.Lock(ctx, senderLock(key)); err != nil {
			return err
		}
		current, err := subscriptions.get(ctx, tx, key, action)
		if err != nil {
			return err
		}
		return work(tx, current)
	})
}

var typePattern = regexp.MustCompile(`^[\w*]+(\.[\w*]+)*$`)

func (s *Store) checkSubscription(
	ctx context.Context, tx *db.Tx, sub, was Subscription, problems fault.Problems,
) error {
	problems.Name("_name", sub.Name)
	if sub.URL != was.URL || sub.URL == "" {
		problems.Check("_webhook._url", s.Outbound.CheckURL(sub.URL))
	}
	malformed := func(pattern string) bool { return !typePattern.MatchString(pattern) }
	if len(sub.Patterns) == 0 || slices.ContainsFunc(sub.Patterns, malformed) {
		problems.Add("_events", "must list types of event, such as order.paid or identity.*")
	}
	if sub.Status == Disabled && was.Status != Disabled {
		problems.Add("_status", "can be set to ACTIVE or PAUSED; only Postern disables")
	}
	if sub.AuthorizationKey != "" {
		err := tx.Get(ctx, new(string), `SELECT key FROM authorizations WHERE key = $1 AND namespace = $2`,
			string(sub.AuthorizationKey), sub.Namespace)
		if errors.Is(err, db.ErrNoRows) {
			problems.Add("_webhook._authorization._id", "is not an authorization in the namespace %q", sub.Namespace)
		} else if err != nil {
			return err
		}
	}
	return problems.Err()
}

// SendTest queues an event for one subscription, whatever its patterns are.
func (s *Store) SendTest(ctx context.Context, key string) (sent event.Event, err error) {
	data, err := json.Marshal(event.Facts{ID: key, Actor: access.From(ctx).Subject})
	if err != nil {
		return event.Event{}, err
	}
	err = s.changeSubscription(ctx, key, access.Edit, func(tx *db.Tx, sub Subscription) error {
		if sent, err = s.Events.Append(ctx, tx, sub.Namespace, testType, data); err != nil {
			return err
		}
		if err := s.queueFor(ctx, tx, sub, sent); err != nil {
			return err
		}
		if err := putFirst(ctx, tx, sub, sent.Key); err != nil {
			return err
		}
		return s.sendNow(ctx, tx, sub)
	})
	return sent, err
}

// ListSubscriptions returns a page of subscriptions by name.
func (s *Store) ListSubscriptions(ctx context.Context, query namespace.Query) (namespace.Page[Subscription], error) {
	return subscriptions.list(ctx, s.DB, query)
}

// Subscription returns a subscription.
func (s *Store) Subscription(ctx context.Context, key string) (Subscription, error) {
	return subscriptions.get(ctx, s.DB, key, access.Read)
}

// DeleteSubscription removes a subscription and drops what waits for it.
func (s *Store) DeleteSubscription(ctx context.Context, key string) error {
	return s.changeSubscription(ctx, key, access.Delete, func(tx *db.Tx, sub Subscription) error {
		if _, err := tx.Exec(ctx, `DELETE FROM subscriptions WHERE key = $1`, key); err != nil {
			return err
		}
		return s.Events.Record(ctx, tx, event.SubscriptionDeleted, sub.facts())
	})
}
