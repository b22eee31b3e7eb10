package webhook

import (
	"cmp"
	"context"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
)

// Attempt is one try at delivering an event to a subscription.
type Attempt struct {
	EventKey string `db:"event_key"`
	Number   int    `db:"number"`
	// Status is 0 if there was no answer. Error then says why.
	Status int    `db:"status"`
	Error  string `db:"error"`
	// Reply is the start of the answer's body: the receiver's text, to be escaped wherever it is shown.
	Reply   string  `db:"reply"`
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
func (a Attempt) Succeeded() bool { return isSuccess(a.Status) }

func isSuccess(status int) bool { return status >= 200 && status < 300 }

const (
	attemptColumns = `event_key, number, status, error, reply, took_ms, began_at, next_at`
	succeeded      = `status BETWEEN 200 AND 299`
	// failed is spelled as in the indexes of failures, which would not be used otherwise.
	failed = `status NOT BETWEEN 200 AND 299`
)

func outcome(success bool) string {
	if success {
		return succeeded
	}
	return failed
}

// AttemptFilter narrows a list of attempts. The zero value lets all pass.
type AttemptFilter struct {
	// Span is of the times when they began.
	Span
	EventKey  string
	Succeeded *bool
	Status    *int
}

// Attempts returns a page of a subscription's attempts, newest first. It can fail with Invalid.
func (s *Store) Attempts(
	ctx context.Context, key string, filter AttemptFilter, query namespace.Query,
) (namespace.Page[Attempt], error) {
	_, err := s.Subscription(ctx, key)
	if err := cmp.Or(err, filter.check()); err != nil {
		return namespace.Page[Attempt]{}, err
	}
	args := db.Args{key}
	where := `subscription_key = $1`
	if filter.EventKey != "" {
		// An event has few attempts. This keeps the planner from walking all the subscription's instead.
		where = `subscription_key || '' = $1 AND event_key = ` + args.Add(filter.EventKey)
	}
	where += ` AND ` + filter.condition(&args, "began_at")
	if filter.Status != nil {
		where += ` AND status = ` + args.Add(*filter.Status) + ` AND ` + outcome(isSuccess(*filter.Status))
	}
	if filter.Succeeded != nil {
		where += ` AND ` + outcome(*filter.Succeeded)
	}
	return namespace.Select[Attempt](ctx, s.DB, query, attemptColumns+`,
		(SELECT type FROM events WHERE key = event_key) AS type,
		(SELECT CASE WHEN due_at IS NOT NULL THEN 'PENDING' WHEN failures = 0 THEN 'SUCCEEDED' ELSE 'FAILED' END
			FROM deliveries d WHERE d.subscription_key = a.subscription_key AND d.event_key = a.event_key) AS state`,
		`attempts a WHERE `+where, `began_at DESC`, args)
}
