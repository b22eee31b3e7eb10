package db

import "context"

// Precondition says whether a write may still go ahead. It must only read, and only through q.
type Precondition func(ctx context.Context, q Querier) error

type preconditionKey struct{}

// WithPrecondition returns a context whose transactions, and calls to DB.Exec,
// fail unless check passes. A nil check lifts an earlier one.
//
// It runs when a transaction begins, and again after each Tx.Lock, where the
// transaction may have waited for the very change that check looks for. So it
// needs no lock of its own, provided that writes which conflict share one.
func WithPrecondition(ctx context.Context, check Precondition) context.Context {
	return context.WithValue(ctx, preconditionKey{}, check)
}

func preconditionOf(ctx context.Context) Precondition {
	check, _ := ctx.Value(preconditionKey{}).(Precondition)
	return check
}

func (t *Tx) checkPrecondition(ctx context.Context) error {
	if t.precondition == nil {
		return nil
	}
	return t.precondition(ctx, t)
}
