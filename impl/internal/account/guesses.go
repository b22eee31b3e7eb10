package account

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/event"
	"github.com/postern-id/postern/impl/internal/fault"
	"github.com/postern-id/postern/impl/internal/vault"
)

// Limit is something that is counted for each id, whether or not an identity has it.
type Limit string

// The limits.
const (
	// Guesses are wrong passwords and TOTP codes in a row.
	Guesses Limit = "guesses"
	// WrongCodes are wrong mailed codes, across codes.
	WrongCodes Limit = "wrong codes"
	// Mails are codes that were sent.
	Mails Limit = "mails"
	// CodeRequests are codes that strangers asked for. They are counted for a network, whichever ids they name.
	CodeRequests Limit = "code requests"
)

const (
	freeGuesses   = 10
	firstWait     = 5 * time.Second
	longestWait   = 15 * time.Minute
	wrongCodesDay = 10
	mailsAnHour   = 5
	// requestsAnHour leaves room for an office behind one address.
	requestsAnHour = 1000
	// lockAt is where guessing ends for good (NIST SP 800-63B, section 5.2.2).
	lockAt = 100
	// forgetAfter lets the counters of ids that were tried once go away.
	forgetAfter = 30 * 24 * time.Hour

	subjectLabel vault.Label = "counted id"
)

type counter struct {
	Limit Limit `db:"kind"`
	Total int   `db:"total"`
	// Recent is the count in the period that ends at EndsAt. For Guesses, EndsAt ends the wait.
	Recent int     `db:"recent"`
	EndsAt db.Time `db:"ends_at"`
}

func (c counter) check(now time.Time) error {
	var refusal *fault.Error
	wait := c.EndsAt.Sub(now)
	switch {
	case c.Limit == Guesses && c.Total >= lockAt:
		refusal, wait = fault.New(fault.Throttled, "After %d wrong passwords or codes in a row, signing in is off until the account is recovered or reset.", lockAt), longestWait
	case c.Limit == WrongCodes && c.Total >= lockAt:
		refusal, wait = fault.New(fault.Throttled, "After %d wrong codes, mailed codes are off until the next sign-in or a reset.", lockAt), 24*time.Hour
	case wait <= 0:
		return nil
	case c.Limit == Guesses:
		refusal = fault.New(fault.Throttled, "The limit of %d wrong passwords or codes in a row is reached. Try again in %s.", freeGuesses, (wait + time.Second).Truncate(time.Second))
	case c.Limit == WrongCodes && c.Recent >= wrongCodesDay:
		refusal = fault.New(fault.Throttled, "The limit of %d wrong codes a day is reached.", wrongCodesDay)
	case c.Limit == Mails && c.Recent >= mailsAnHour:
		refusal = fault.New(fault.Throttled, "The limit of %d mails an hour is reached.", mailsAnHour)
	case c.Limit == CodeRequests && c.Recent >= requestsAnHour:
		refusal = fault.New(fault.Throttled, "The limit of %d codes an hour from one network address is reached.", requestsAnHour)
	default:
		return nil
	}
	refusal.RetryAfter = wait
	return refusal
}

// add counts one more, and returns when the counter may be forgotten, or zero for never.
func (c *counter) add(now time.Time) (expires time.Time) {
	c.Total++
	hourly := c.Limit == Mails || c.Limit == CodeRequests
	switch {
	case c.Limit == Guesses && c.Total >= freeGuesses:
		c.EndsAt.Time = now.Add(min(firstWait<<min(c.Total-freeGuesses, 10), longestWait))
	case c.Limit == WrongCodes && !c.EndsAt.After(now):
		c.Recent, c.EndsAt.Time = 0, now.Add(24*time.Hour)
	case hourly && !c.EndsAt.After(now):
		c.Recent, c.EndsAt.Time = 0, now.Add(time.Hour)
	}
	c.Recent++
	if hourly {
		return c.EndsAt.Time
	}
	if c.Total >= lockAt {
		return time.Time{}
	}
	return now.Add(forgetAfter)
}

// SubjectHash stands for an id in tables that also hold ids that nobody has.
func (s *Store) SubjectHash(id string) []byte { return s.Vault.Hash(subjectLabel, Fold(id)) }

// admit returns all of an id's counters, or Throttled if the given limit is reached.
func (s *Store) admit(ctx context.Context, q db.Querier, id string, limit Limit) (counters []counter, err error) {
	now := s.Now()
	err = q.Select(ctx, &counters, `
		SELECT kind, total, recent, ends_at FROM counters WHERE subject_hash = $1 AND (expires_at IS NULL OR expires_at > $2)`,
		s.SubjectHash(id), now)
	return counters, errors.Join(err, pick(counters, limit).check(now))
}

func pick(counters []counter, limit Limit) counter {
	if i := slices.IndexFunc(counters, func(c counter) bool { return c.Limit == limit }); i >= 0 {
		return counters[i]
	}
	return counter{Limit: limit}
}

// Admit is Throttled if an id has reached a limit, and otherwise returns what
// counts one more. Until the transaction ends, nothing else is admitted or counted for that id.
func (s *Store) Admit(ctx context.Context, tx *db.Tx, id string, limit Limit) (count func() error, err error) {
	if err := tx.Lock(ctx, "counters "+Fold(id)); err != nil {
		return nil, err
	}
	counters, err := s.admit(ctx, tx, id, limit)
	return func() error {
		c := pick(counters, limit)
		expires := c.add(s.Now())
		_, err := tx.Exec(ctx, `
			INSERT INTO counters (subject_hash, kind, total, recent, ends_at, expires_at) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT (subject_hash, kind) DO UPDATE SET total = $3, recent = $4, ends_at = $5, expires_at = $6`,
			s.SubjectHash(id), limit, c.Total, c.Recent, c.EndsAt, expires)
		return err
	}, err
}

// A guess is admitted again after it has been judged. Of many at once, those
// past the limit are then Throttled whether right or wrong, and so learn nothing.

func (s *Store) countWrong(ctx context.Context, tx *db.Tx, id string, identity Identity, reason string) error {
	count, err := s.Admit(ctx, tx, id, Guesses)
	if err != nil {
		return err
	}
	if err := count(); err != nil {
		return err
	}
	// An id that nobody has stays out of the event: it may be a password in the wrong field.
	return s.Events.Record(ctx, tx, event.LoginFailed, event.Facts{ID: identity.ID, Reason: reason})
}

func (s *Store) countRight(ctx context.Context, id string) error {
	counters, err := s.admit(ctx, s.DB, id, Guesses)
	if err != nil || pick(counters, Guesses).Total+pick(counters, WrongCodes).Total == 0 {
		return err
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.forgive(ctx, tx, id) })
}

// forgive forgets an id's wrong passwords and codes.
func (s *Store) forgive(ctx context.Context, tx *db.Tx, id string) error {
	_, err := tx.Exec(ctx, `DELETE FROM counters WHERE subject_hash = $1 AND kind <> $2`, s.SubjectHash(id), Mails)
	return err
}
