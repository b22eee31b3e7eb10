// Package unfinished bounds the rows that strangers can make by starting to sign in.
package unfinished

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	limit           = 100_000
	limitPerNetwork = 10_000
)

// Admit is Throttled if there is no room for another of the visitor's sign-ins.
// Rows finds those that count, as in "logins WHERE …". They have an address.
func Admit(ctx context.Context, q db.Querier, rows string, args ...any) error {
	var count struct{ Total, Near int }
	all := db.Args(args)
	near := all.Add(visitor.Of(ctx).Network())
	if err := q.Get(ctx, &count, `SELECT COUNT(*) AS total, COUNT(*) FILTER (WHERE address = `+near+`) AS near FROM `+rows, all...); err != nil {
		return err
	}
	var full *fault.Error
	switch {
	case count.Near >= limitPerNetwork:
		full = fault.New(fault.Throttled, "Your address has reached the limit of %d unfinished sign-ins. Try again later.", limitPerNetwork)
	case count.Total >= limit:
		full = fault.New(fault.Throttled, "The limit of %d unfinished sign-ins is reached. Try again later.", limit)
	default:
		return nil
	}
	full.RetryAfter = time.Minute
	return full
}
