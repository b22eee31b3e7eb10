package webhook

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
)

const (
	// lease outlasts an attempt. Once it has run out, its holder is taken for dead.
	lease = 25 * time.Second
	// longestPause is the most that a run waits itself. The job queue is too coarse for shorter waits.
	longestPause = time.Second
)

// batch is the deliveries that were leased together.
type batch struct {
	target      target
	leasedUntil db.Time
	deliveries  []*delivery
	// pause, if set, is when the pace lets the run lease again.
	pause time.Duration
}

type delivery struct {
	event.Event
	Attempts int `db:"attempts"`
	Failures int `db:"failures"`
	Spared   int `db:"spared"`

	batch *batch
	// attempt is nil if the sender was stopped before it had an answer.
	attempt    *Attempt
	retryAfter time.Duration
}

// dueAndFree selects the deliveries of the subscription $1 that may be sent at the time $2.
const dueAndFree = `subscription_key = $1 AND due_at <= $2 AND (leased_until IS NULL OR leased_until <= $2)`

// lease fills a batch with as much as is due, and as the subscription's room and pace allow.
func (r *run) lease(ctx context.Context, tx *db.Tx, b *batch) error {
	now := db.Stamp(r.Now())
	var inFlight int
	if err := tx.Get(ctx, &inFlight, `
		SELECT COUNT(*) FROM deliveries WHERE subscription_key = $1 AND leased_until > $2`,
		b.target.Key, now); err != nil {
		return err
	}
	room := maxInFlight - max(inFlight, r.inFlight)
	if room <= 0 {
		return nil
	}
	if allowed := b.target.allows(now.Time, room); allowed > 0 {
		// A probe may pass over some that are due.
		if err := r.take(ctx, tx, b, now, allowed); err != nil || len(b.deliveries) < allowed && !b.target.probing() {
			return err
		}
	}
	if !b.target.Slowed() || len(b.deliveries) == room {
		return nil
	}
	return r.await(ctx, tx, b, now)
}

// pickDue returns the deliveries that have been due the longest. But if the last request to a slowed receiver has
// failed, it returns the newest that are untried: they tell a receiver that is down from events that it cannot take.
func pickDue(ctx context.Context, tx *db.Tx, sub Subscription, now db.Time, most int) (due []*delivery, err error) {
	pick := func(order string) error {
		return tx.Select(ctx, &due, `
			SELECT key, namespace, type, data, created_at, attempts, failures, spared FROM events JOIN (
				SELECT event_key, attempts, failures, spared FROM deliveries WHERE `+dueAndFree+order+`
				LIMIT $3) due ON key = event_key`,
			sub.Key, now, most)
	}
	if sub.probing() {
		if err := pick(` AND failures = 0 ORDER BY due_at DESC`); err != nil || len(due) > 0 {
			return due, err
		}
	}
	err = pick(` ORDER BY due_at`)
	return due, err
}

func (s Subscription) probing() bool { return s.Slowed() && !s.FailingSince.IsZero() }

func (r *run) take(ctx context.Context, tx *db.Tx, b *batch, now db.Time, most int) error {
	due, err := pickDue(ctx, tx, b.target.Subscription, now, most)
	if err != nil || len(due) == 0 {
		return err
	}
	// On PostgreSQL these events may be newer than a change that the first reading missed.
	current, err := r.loadTarget(ctx, tx, b.target.Key)
	if err != nil || current.Status != Active {
		return err
	}
	current.Pace = b.target.Pace
	current.spend(now.Time, len(due))
	b.target, b.deliveries, b.leasedUntil = current, due, db.Time{Time: now.Add(lease)}
	for _, d := range due {
		d.batch = b
	}
	return b.set(ctx, tx, due, `leased_until = $2`)
}

// await sees to it that one sender comes back when the pace allows. Each new event
// brings a job, and if all of them came back, a backlog would keep as many busy.
func (r *run) await(ctx context.Context, tx *db.Tx, b *batch, now db.Time) error {
	pace := &b.target.Pace
	mine := r.Awaits.Equal(pace.NextAt.Time)
	if pace.Awaited && !mine {
		return nil
	}
	var more bool
	err := tx.Get(ctx, &more, `SELECT EXISTS (SELECT 1 FROM deliveries WHERE `+dueAndFree+`)`, b.target.Key, now)
	if pace.Awaited = more; err != nil || !more {
		return err
	}
	r.Awaits = pace.NextAt.Time
	wait := pace.NextAt.Sub(now.Time)
	// A run that has slept and is still early has a clock that was set back.
	if wait > longestPause || mine && r.slept {
		return r.handOver(ctx, tx, r.Awaits)
	}
	b.pause = max(wait, time.Millisecond)
	return nil
}

// set updates some of a batch's deliveries. In assignments, $2 is the end of the lease.
func (b *batch) set(ctx context.Context, tx *db.Tx, some []*delivery, assignments string) error {
	args := db.Args{b.target.Key, b.leasedUntil}
	keys := make([]string, len(some))
	for i, d := range some {
		keys[i] = d.Key
	}
	query := `UPDATE deliveries SET ` + assignments +
		` WHERE subscription_key = $1 AND event_key IN (` + args.AddTexts(keys) + `)`
	_, err := tx.Exec(ctx, query, args...)
	return err
}

// release ends a lease, unless another sender has taken it over since.
const release = `leased_until = NULLIF(leased_until, $2)`

// releaseAll ends the leases of deliveries from any batches. Further assignments start with a comma.
func releaseAll(ctx context.Context, tx *db.Tx, all []*delivery, further string) error {
	byBatch := map[*batch][]*delivery{}
	for _, d := range all {
		byBatch[d.batch] = append(byBatch[d.batch], d)
	}
	for b, some := range byBatch {
		if err := b.set(ctx, tx, some, release+further); err != nil {
			return err
		}
	}
	return nil
}
