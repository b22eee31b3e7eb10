// Package session knows who is signed in to a browser. There is one kind of
// session, however the person signed in and whichever API asks.
package session

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/event"
	"github.com/postern-id/postern/impl/internal/site"
	"github.com/postern-id/postern/impl/internal/vault"
)

const (
	cookieLabel vault.Label = "session cookie"
	// extendEvery spares the database a write on most uses of a session.
	extendEvery = time.Minute
)

// Session is one person's sign-in to one browser.
type Session struct {
	Key         string `db:"key"`
	IdentityKey string `db:"identity_key"`
	// Methods is how the person proved themselves, in the words of RFC 8176.
	Methods         db.List `db:"methods"`
	Address         string  `db:"address"`
	UserAgent       string  `db:"user_agent"`
	AuthenticatedAt db.Time `db:"authenticated_at"`
	ExtendedAt      db.Time `db:"extended_at"`
	ExpiresAt       db.Time `db:"expires_at"`
}

const columns = `key, identity_key, methods, address, user_agent, authenticated_at, extended_at, expires_at`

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
	// OnEnd runs in the transaction that ends a session. Expiry does not run it.
	OnEnd func(ctx context.Context, tx *db.Tx, sessionKey string) error
}

// Current returns the session of the visitor's cookie, and writes nothing.
func (s *Store) Current(ctx context.Context) (*Session, error) {
	hash := s.CookieHash(ctx)
	if hash == nil {
		return nil, nil
	}
	found, err := db.GetGrouped[struct {
		db.Match
		Session
	}](ctx, s.DB, `SELECT `+columns+`, cookie_hash AS matched FROM sessions WHERE cookie_hash`, hash)
	return s.unlessEnded(found.Session, err)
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
	return s.find(ctx, s.DB, `key = $1`, key)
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

// CookieHash is what the visitor's session is found by, or nil if they have no cookie.
func (s *Store) CookieHash(ctx context.Context) []byte {
	// DERIVA's clients may add to the value after a vertical bar.
	cookie, _, _ := strings.Cut(site.VisitorOf(ctx).Cookie(site.SessionCookie), "|")
	if cookie == "" {
		return nil
	}
	return s.Vault.Hash(cookieLabel, cookie)
}

// Extend restarts a session's idle time, within its lifetime.
func (s *Store) Extend(ctx context.Context, session *Session) error {
	s.touch(session)
	_, err := s.DB.Exec(ctx, `UPDATE sessions SET extended_at = $2, expires_at = $3 WHERE key = $1`,
		session.Key, session.ExtendedAt, session.ExpiresAt)
	return err
}

func (s *Store) touch(session *Session) {
	now := s.Now().UTC().Truncate(time.Microsecond)
	session.ExtendedAt.Time = now
	session.ExpiresAt.Time = now.Add(min(s.Idle, session.AuthenticatedAt.Add(s.Lifetime).Sub(now)))
}

// Open signs the visitor in, always with a new cookie. A person who signs in
// again keeps their session's key; anyone else's session in the browser ends.
func (s *Store) Open(ctx context.Context, tx *db.Tx, identityKey string, methods []string) (*Session, error) {
	visitor := site.VisitorOf(ctx)
	session := &Session{
		Key: db.NewKey(), IdentityKey: identityKey, Methods: methods,
		Address: visitor.Address(), UserAgent: visitor.UserAgent(),
		AuthenticatedAt: db.Time{Time: s.Now().UTC().Truncate(time.Microsecond)},
	}
	s.touch(session)

	previous, err := s.find(ctx, tx, `cookie_hash = $1`, s.CookieHash(ctx))
	if previous != nil && previous.IdentityKey == identityKey {
		session.Key = previous.Key
	} else if previous != nil {
		err = s.end(ctx, tx, `key = $1`, previous.Key)
	}
	if err != nil {
		return nil, err
	}

	cookie := rand.Text()
	tx.AfterCommit(func() { s.setCookie(ctx, cookie) })
	_, err = tx.Exec(ctx, `
		INSERT INTO sessions (`+columns+`, cookie_hash) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
		ON CONFLICT (key) DO UPDATE SET methods = $3, address = $4, user_agent = $5,
			authenticated_at = $6, extended_at = $7, expires_at = $8, cookie_hash = $9`,
		session.Key, identityKey, session.Methods, session.Address, session.UserAgent,
		session.AuthenticatedAt, session.ExtendedAt, session.ExpiresAt, s.Vault.Hash(cookieLabel, cookie))
	if err != nil {
		return nil, err
	}
	return session, s.record(ctx, tx, event.LoginSucceeded, *session)
}

func (s *Store) record(ctx context.Context, tx *db.Tx, typ event.Type, session Session) error {
	var id string
	if err := tx.Get(ctx, &id, `SELECT id FROM identities WHERE key = $1`, session.IdentityKey); err != nil {
		return err
	}
	return s.Events.Record(ctx, tx, typ, event.Facts{ID: id, Actor: id, Methods: session.Methods})
}

// End ends a session, if it has not ended already.
func (s *Store) End(ctx context.Context, key string) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.end(ctx, tx, `key = $1`, key) })
}

// EndAll ends an identity's sessions, but for the one with the key spared.
func (s *Store) EndAll(ctx context.Context, tx *db.Tx, identityKey, spared string) error {
	return s.end(ctx, tx, `identity_key = $1 AND key <> $2`, identityKey, spared)
}

// EndOwn is End for a session that must be the identity's.
func (s *Store) EndOwn(ctx context.Context, identityKey, key string) error {
	return s.DB.Tx(ctx, func(tx *db.Tx) error { return s.end(ctx, tx, `identity_key = $1 AND key = $2`, identityKey, key) })
}

// Of lists an identity's sessions, up to 100, the most recently used first.
func (s *Store) Of(ctx context.Context, identityKey string) (sessions []Session, err error) {
	err = s.DB.Select(ctx, &sessions, `
		SELECT `+columns+` FROM sessions WHERE identity_key = $1 AND expires_at > $2 ORDER BY extended_at DESC LIMIT 100`, identityKey, s.Now())
	return sessions, err
}

// SignOut ends a session and takes the cookie from the visitor.
func (s *Store) SignOut(ctx context.Context, key string) error {
	if err := s.End(ctx, key); err != nil {
		return err
	}
	s.setCookie(ctx, "")
	return nil
}

func (s *Store) end(ctx context.Context, tx *db.Tx, condition string, args ...any) error {
	var ended []Session
	if err := tx.Select(ctx, &ended, `DELETE FROM sessions WHERE `+condition+` RETURNING `+columns, args...); err != nil {
		return err
	}
	for _, session := range ended {
		if err := s.OnEnd(ctx, tx, session.Key); err != nil {
			return err
		}
		if err := s.record(ctx, tx, event.SessionEnded, session); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) setCookie(ctx context.Context, value string) {
	site.VisitorOf(ctx).SetCookie(&http.Cookie{Name: site.SessionCookie, Value: value, Domain: s.CookieDomain, Path: s.CookiePath})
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
	system := first("Android", "Android", "iPhone", "iPhone", "iPad", "iPad", "Windows", "Windows", "Mac OS", "macOS", "Linux", "Linux")
	if browser != "" && system != "" {
		return browser + " on " + system
	}
	return cmp.Or(s.UserAgent, "Unknown device")
}
