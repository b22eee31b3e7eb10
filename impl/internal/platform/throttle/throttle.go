// Package throttle counts guesses and mails in the database, so that all replicas share each limit.
// Unfinished sign-ins are bounded apart, in memory.
//
// A guess is checked before it is judged, and admitted again afterwards. Of many
// at once, those past the limit are then Throttled whether right or wrong, and so learn nothing.
package throttle

import (
	"context"
	"errors"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const subjectLabel vault.Label = "counted id"

// Store keeps counts. It holds only hashes of their subjects: a mistyped id may be a password.
type Store struct {
	DB    *db.DB
	Vault *vault.Vault
	Now   func() time.Time
}

// Hash stands for a subject in a table.
func (s *Store) Hash(subject string) []byte { return s.Vault.Hash(subjectLabel, subject) }

func (s *Store) read(ctx context.Context, q db.Querier, counter Counter) (c count, err error) {
	err = q.Get(ctx, &c, `
		SELECT total, recent, ends_at FROM counters
		WHERE subject_hash = $1 AND kind = $2 AND (expires_at IS NULL OR expires_at > $3)`,
		s.Hash(counter.Subject), counter.Kind, s.Now())
	if errors.Is(err, db.ErrNoRows) {
		return count{}, nil
	}
	return c, err
}

// Check is Throttled if any of the counters has reached its limit.
func (s *Store) Check(ctx context.Context, counters ...Counter) error {
	_, err := s.check(ctx, s.DB, counters)
	return err
}

func (s *Store) check(ctx context.Context, q db.Querier, counters []Counter) (counts []count, err error) {
	counts = make([]count, len(counters))
	for i, counter := range counters {
		if counts[i], err = s.read(ctx, q, counter); err != nil {
			return nil, err
		}
		if err := counter.check(counts[i], s.Now()); err != nil {
			return nil, err
		}
	}
	return counts, nil
}

// Admit is Check that also returns what adds one to each counter. Until the
// transaction ends, nothing else is admitted or counted for them.
func (s *Store) Admit(ctx context.Context, tx *db.Tx, counters ...Counter) (add func() error, err error) {
	for _, counter := range counters {
		if err := tx.Lock(ctx, counter.Kind+" of "+counter.Subject); err != nil {
			return nil, err
		}
	}
	counts, err := s.check(ctx, tx, counters)
	return func() error {
		for i, counter := range counters {
			c := counts[i]
			expires := counter.add(&c, s.Now())
			if _, err := tx.Exec(ctx, `
				INSERT INTO counters (subject_hash, kind, total, recent, ends_at, expires_at)
				VALUES ($1, $2, $3, $4, $5, $6)
				ON CONFLICT (subject_hash, kind) DO UPDATE SET total = $3, recent = $4, ends_at = $5, expires_at = $6`,
				s.Hash(counter.Subject), counter.Kind, c.Total, c.Recent, c.EndsAt, expires); err != nil {
				return err
			}
		}
		return nil
	}, err
}

// Count adds one to each counter, unless one has reached its limit. Then it is Throttled.
func (s *Store) Count(ctx context.Context, tx *db.Tx, counters ...Counter) error {
	add, err := s.Admit(ctx, tx, counters...)
	if err != nil {
		return err
	}
	return add()
}

// Pass is Check for a right guess: it also clears the first counter. If that is clear already, it writes nothing.
func (s *Store) Pass(ctx context.Context, counters ...Counter) error {
	counts, err := s.check(ctx, s.DB, counters)
	if err != nil || counts[0].Total == 0 {
		return err
	}
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.Clear(ctx, tx, counters[0]) })
}

// Clear forgets what the counters have counted.
func (s *Store) Clear(ctx context.Context, tx *db.Tx, counters ...Counter) error {
	for _, counter := range counters {
		if _, err := tx.Exec(ctx, `DELETE FROM counters WHERE subject_hash = $1 AND kind = $2`,
			s.Hash(counter.Subject), counter.Kind); err != nil {
			return err
		}
	}
	return nil
}
