package webhook

import (
	"context"

	"github.com/postern-id/postern/db"
)

// Backlog is the deliveries that have not ended.
type Backlog struct {
	Count int `db:"pending"`
	// OldestDue is the earliest time that one to an active subscription is due. It may be zero, or yet to come.
	OldestDue db.Time `db:"oldest_due"`
}

// Backlog looks at all namespaces, whoever the caller is.
func (s *Store) Backlog(ctx context.Context) (backlog Backlog, err error) {
	err = s.DB.Get(ctx, &backlog, `
		SELECT COUNT(*) AS pending, MIN(CASE WHEN status = $1 THEN due_at END) AS oldest_due
		FROM deliveries JOIN subscriptions ON key = subscription_key WHERE due_at IS NOT NULL`, Active)
	return backlog, err
}

// Ailing returns some of the subscriptions that are failing or disabled, in all namespaces.
func (s *Store) Ailing(ctx context.Context, count int) (ailing []Subscription, err error) {
	err = s.DB.Select(ctx, &ailing, `
		SELECT `+subscriptionColumns+` FROM subscriptions WHERE failing_since IS NOT NULL OR status = $1
		ORDER BY name, namespace LIMIT $2`, Disabled, count)
	return ailing, err
}
