package client

import (
	"context"
	"net/url"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

// MinSecret is the least number of characters in a secret that is not called short. Shorter ones work too.
const MinSecret = 16

const (
	secretLabel vault.Label = "client secret"
	// guessesTopic says that an address has reached wrongSecrets.
	guessesTopic db.Topic = "client_guesses"
)

// wrongSecrets are counted for each network address and client, so that nobody elsewhere can lock a client out.
var wrongSecrets = throttle.Limit{
	Kind:    "client secrets",
	Allowed: 50,
	Period:  15 * time.Minute,
	What:    "wrong secrets in 15 minutes for this client from one network address",
}

func isShort(secret string) bool { return utf8.RuneCountInString(secret) < MinSecret }

type pair struct{ id, secret string }

// BySecret authenticates a client. It can fail with Unauthenticated or Throttled.
func (s *Store) BySecret(ctx context.Context, id, secret string) (*Client, error) {
	return s.byPairs(ctx, pair{id, secret})
}

// ByBasic is BySecret for the pair in a Basic header. RFC 6749 has the pair
// form-encoded, and curl sends it as it is, so both are tried.
func (s *Store) ByBasic(ctx context.Context, id, secret string) (*Client, error) {
	decodedID, badID := url.QueryUnescape(id)
	decodedSecret, badSecret := url.QueryUnescape(secret)
	if badID == nil && badSecret == nil && (decodedID != id || decodedSecret != secret) {
		return s.byPairs(ctx, pair{decodedID, decodedSecret}, pair{id, secret})
	}
	return s.byPairs(ctx, pair{id, secret})
}

// byPairs takes readings of one guess. An id that no client has is not counted: strangers could make up any number.
func (s *Store) byPairs(ctx context.Context, pairs ...pair) (*Client, error) {
	guessed := map[string]*Client{}
	for _, p := range pairs {
		c, err := s.Find(ctx, p.id)
		if fault.Is(err, fault.NotFound) || err == nil && c.Method != Secret {
			continue
		}
		if err != nil {
			return nil, err
		}
		counter := guessesAt(ctx, c)
		if err = s.checkGuesses(ctx, counter); err != nil {
			return nil, err
		}
		if s.vault.Matches(secretLabel, c.Key+p.secret, c.secretHash) {
			if err := s.waitForWrong(ctx, counter); err != nil {
				return nil, err
			}
			s.noteIfShort(ctx, c, p.secret)
			return c, nil
		}
		guessed[c.Key] = c
	}
	for _, c := range guessed {
		if err := s.countWrong(ctx, c); err != nil {
			return nil, err
		}
	}
	return nil, refuse("The client id or secret is wrong.")
}

func guessesAt(ctx context.Context, c *Client) throttle.Counter {
	return wrongSecrets.For(visitor.Of(ctx).Network() + " " + c.Key)
}

// checkGuesses goes through a cache, so that a right secret costs no query.
func (s *Store) checkGuesses(ctx context.Context, counter throttle.Counter) error {
	_, err := s.unthrottled.Get(counter.Subject, func() (struct{}, error) {
		return struct{}{}, s.throttle.Check(ctx, counter)
	})
	return err
}

func (s *Store) countWrong(ctx context.Context, c *Client) error {
	counter := guessesAt(ctx, c)
	s.uncounted.add(counter.Subject, 1)
	defer s.uncounted.add(counter.Subject, -1)
	return s.db.Tx(ctx, func(tx *db.Tx) error {
		if err := s.throttle.Count(ctx, tx, counter); err != nil {
			return err
		}
		if _, err := s.throttle.Admit(ctx, tx, counter); fault.Is(err, fault.Throttled) {
			if err := tx.Signal(ctx, guessesTopic, ""); err != nil {
				return err
			}
		}
		return s.events.Record(ctx, tx, event.ClientSecretRefused, event.Facts{ID: c.ID})
	})
}

// waitForWrong puts a right secret in line behind the wrong ones that are still
// being counted. Otherwise a burst would be judged in full before it reached the limit.
func (s *Store) waitForWrong(ctx context.Context, counter throttle.Counter) error {
	if s.uncounted.add(counter.Subject, 0) == 0 {
		return nil
	}
	return s.db.Tx(ctx, func(tx *db.Tx) error {
		_, err := s.throttle.Admit(ctx, tx, counter)
		return err
	})
}

// uncounted is how many wrong secrets are on their way to each counter.
type uncounted struct {
	mu        sync.Mutex
	bySubject map[string]int
}

func (u *uncounted) add(subject string, more int) (total int) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if total = u.bySubject[subject] + more; total == 0 {
		delete(u.bySubject, subject)
	} else {
		u.bySubject[subject] = total
	}
	return total
}

// noteIfShort is for a secret that was stored before its length was recorded. A failure costs only the warning.
func (s *Store) noteIfShort(ctx context.Context, c *Client, secret string) {
	if c.ShortSecret || !isShort(secret) {
		return
	}
	_ = s.db.Tx(ctx, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `UPDATE clients SET short_secret = TRUE WHERE key = $1 AND secret_hash = $2`,
			c.Key, c.secretHash); err != nil {
			return err
		}
		return tx.Signal(ctx, topic, "")
	})
}

// WithShortSecrets returns up to count of the clients whose secret is known to be short, by id.
func (s *Store) WithShortSecrets(ctx context.Context, count int) ([]*Client, error) {
	return s.list(ctx, `WHERE short_secret ORDER BY id LIMIT $1`, count)
}
