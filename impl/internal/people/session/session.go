// Package session knows who is signed in to a browser. There is one kind of
// session, however the person signed in and whichever API asks.
package session

import (
	"cmp"
	"context"
	"errors"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// extendEvery spares the database a write on most uses of a session.
const extendEvery = time.Minute

// Session is one person's sign-in to one browser.
type Session struct {
	Key         string          `db:"key"`
	IdentityKey string          `db:"identity_key"`
	Proofs      db.JSON[Proofs] `db:"proofs"`
	// Methods and AuthenticatedAt sum the proofs up, for the statements that copy them into a grant.
	Methods         db.List `db:"methods"`
	AuthenticatedAt db.Time `db:"authenticated_at"`

	Address    string  `db:"address"`
	UserAgent  string  `db:"user_agent"`
	OpenedAt   db.Time `db:"opened_at"`
	ExtendedAt db.Time `db:"extended_at"`
	ExpiresAt  db.Time `db:"expires_at"`
}

const columns = `key, identity_key, proofs, methods, authenticated_at,
	address, user_agent, opened_at, extended_at, expires_at`

// Store opens, finds and ends sessions. Methods that return a *Session return
// nil when nobody is signed in.
type Store struct {
	DB     *db.DB
	Vault  *vault.Vault
	Events *event.Log
	Now    func() time.Time
	// Idle is how long a session lasts without use, and Lifetime how long with it.
	Idle, Lifetime time.Duration
	// CookieDomain and CookiePath widen where the cookie is sent, if they are set.
	CookieDomain, CookiePath string
	// OnLogout runs in the transaction of a logout. Expiry does not run it.
	OnLogout func(ctx context.Context, tx *db.Tx, sessionKey string) error
	// Admits reports whether the settings still let a provider's person in.
	Admits func(ctx context.Context, identityKey string) (bool, error)
}

// Current returns the session of the visitor's cookie, and writes nothing.
func (s *Store) Current(ctx context.Context) (*Session, error) {
	hash, err := s.CookieHash(ctx)
	if hash == nil {
		return nil, err
	}
	found, err := db.GetGrouped[struct {
		db.Match
		Session
	}](ctx, s.DB, `SELECT `+columns+`, cookie_hash AS matched FROM sessions WHERE cookie_hash`, hash)
	current, err := s.unlessEnded(found.Session, err)
	return s.admitted(ctx, current, err)
}

// Use is Current for a visitor who is active: it also extends the session.
func (s *Store) Use(ctx context.Context) (*Session, error) {
	current, err := s.Current(ctx)
	if current == nil || s.Now().Sub(current.ExtendedAt.Time) < min(extendEvery, s.Idle/2) {
		return current, err
	}
	return current, s.Extend(ctx, current)
}

// ByKey returns a session that has not ended.
func (s *Store) ByKey(ctx context.Context, key string) (*Session, error) {
	found, err := s.find(ctx, s.DB, `key = $1`, key)
	return s.admitted(ctx, found, err)
}

func (s *Store) find(ctx context.Context, q db.Querier, condition string, value any) (*Session, error) {
	var found Session
	err := q.Get(ctx, &found, `SELECT `+columns+` FROM sessions WHERE `+condition, value)
	return s.unlessEnded(found, err)
}

func (s *Store) unlessEnded(found Session, err error) (*Session, error) {
	if errors.Is(err, db.ErrNoRows) || err == nil && !found.ExpiresAt.After(s.Now()) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return &found, nil
}

// admitted drops the session of someone whose provider may no longer let them in.
func (s *Store) admitted(ctx context.Context, session *Session, err error) (*Session, error) {
	if session == nil || !session.IsUpstream() {
		return session, err
	}
	if admitted, err := s.Admits(ctx, session.IdentityKey); !admitted {
		return nil, err
	}
	return session, nil
}

// ErrEnded is the fault for something that a session asked for, and did not last long enough to get.
func ErrEnded() error {
	return fault.New(fault.Unauthenticated, "Your session has ended. Sign in again.")
}

// Stands returns a check that a session has not been ended.
func (s *Store) Stands(key string) db.Precondition {
	return func(ctx context.Context, q db.Querier) error { return exists(ctx, q, key, "") }
}

// Keep makes a logout or a revocation of the session wait for the transaction,
// and so see what it writes. It can fail with ErrEnded.
func (s *Store) Keep(ctx context.Context, tx *db.Tx, session *Session) error {
	return exists(ctx, tx, session.Key, tx.KeepRows())
}

func exists(ctx context.Context, q db.Querier, key, locking string) error {
	err := q.Get(ctx, new(int), `SELECT 1 FROM sessions WHERE key = $1`+locking, key)
	if errors.Is(err, db.ErrNoRows) {
		return ErrEnded()
	}
	return err
}

// Extend restarts a session's idle time, within its lifetime.
func (s *Store) Extend(ctx context.Context, session *Session) error {
	s.touch(session)
	_, err := s.DB.Exec(ctx, `UPDATE sessions SET extended_at = $2, expires_at = $3 WHERE key = $1`,
		session.Key, session.ExtendedAt, session.ExpiresAt)
	return err
}

func (s *Store) touch(session *Session) {
	now := db.Stamp(s.Now()).Time
	session.ExtendedAt.Time = now
	session.ExpiresAt.Time = now.Add(min(s.Idle, session.opened().Add(s.Lifetime).Sub(now)))
}

// opened is when the session's lifetime began.
func (s Session) opened() time.Time { return cmp.Or(s.OpenedAt, s.AuthenticatedAt).Time }

func (s *Store) record(ctx context.Context, tx *db.Tx, typ event.Type, session Session) error {
	var id string
	if err := tx.Get(ctx, &id, `SELECT id FROM identities WHERE key = $1`, session.IdentityKey); err != nil {
		return err
	}
	return s.Events.Record(ctx, tx, typ, event.Facts{ID: id, Actor: id, Methods: session.Methods})
}

// Of lists an identity's sessions, up to 100, the most recently used first.
func (s *Store) Of(ctx context.Context, identityKey string) (sessions []Session, err error) {
	err = s.DB.Select(ctx, &sessions, `
		SELECT `+columns+` FROM sessions WHERE identity_key = $1 AND expires_at > $2
		ORDER BY extended_at DESC LIMIT 100`, identityKey, s.Now())
	return sessions, err
}

// Device names the session's browser and system, as far as its User-Agent tells.
func (s Session) Device() string {
	first := func(markers ...string) string {
		for i := 0; i < len(markers); i += 2 {
			if strings.Contains(s.UserAgent, markers[i]) {
				return markers[i+1]
			}
		}
		return ""
	}
	browser := first("Edg/", "Edge", "Firefox/", "Firefox", "Chrome/", "Chrome", "Safari/", "Safari")
	system := first(
		"Android", "Android", "iPhone", "iPhone", "iPad", "iPad",
		"Windows", "Windows", "Mac OS", "macOS", "Linux", "Linux",
	)
	if browser != "" && system != "" {
		return browser + " on " + system
	}
	return cmp.Or(s.UserAgent, "Unknown device")
}
