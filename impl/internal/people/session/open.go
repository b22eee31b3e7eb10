package session

import (
	"cmp"
	"context"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

// Open signs the visitor in, always with a new cookie. A person who signs in again or steps up
// keeps their session's key; any other session in the browser ends. Call HoldForOpen first.
func (s *Store) Open(ctx context.Context, tx *db.Tx, identityKey string, proofs Proofs) (*Session, error) {
	v := visitor.Of(ctx)
	session := &Session{
		IdentityKey: identityKey,
		Address:     v.Address(),
		UserAgent:   v.UserAgent(),
		OpenedAt:    db.Stamp(s.Now()),
	}
	session.setProofs(proofs)
	if err := s.takeOver(ctx, tx, session); err != nil {
		return nil, err
	}
	s.touch(session)

	cookie := s.newCookie(session.Key)
	tx.AfterCommit(func() {
		if v.HasCopies(visitor.SessionCookie) {
			v.ClearCopies(s.scoped(""))
		}
		s.setCookie(ctx, cookie)
	})
	_, err := tx.Exec(ctx, `
		INSERT INTO sessions (`+columns+`, cookie_hash) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)
		ON CONFLICT (key) DO UPDATE SET proofs = $3, methods = $4, authenticated_at = $5, address = $6,
			user_agent = $7, opened_at = $8, extended_at = $9, expires_at = $10, cookie_hash = $11`,
		session.Key, session.IdentityKey, session.Proofs, session.Methods, session.AuthenticatedAt, session.Address,
		session.UserAgent, session.OpenedAt, session.ExtendedAt, session.ExpiresAt, s.Vault.Hash(cookieLabel, cookie))
	if err != nil {
		return nil, err
	}
	return session, s.record(ctx, tx, event.LoginSucceeded, *session)
}

// takeOver gives a session its key: that of the person's own in this browser, if they have one. It ends the others.
func (s *Store) takeOver(ctx context.Context, tx *db.Tx, session *Session) error {
	previous, err := s.heldSessions(ctx, tx)
	if err != nil {
		return err
	}
	for _, earlier := range previous {
		if session.Key != "" || earlier.IdentityKey != session.IdentityKey {
			if err := s.logOut(ctx, tx, earlier.Key); err != nil {
				return err
			}
			continue
		}
		session.Key = earlier.Key
		if session.stepsUp(earlier.Session) {
			session.OpenedAt.Time = earlier.opened()
		}
	}
	session.Key = cmp.Or(session.Key, db.NewKey())
	return nil
}

// stepsUp reports whether a session only adds to the proofs of an earlier one. That gives it no new lifetime.
func (s *Session) stepsUp(earlier Session) bool {
	held, now := earlier.Proofs.V, s.Proofs.V
	return len(held) > 0 && len(now) > len(held) && slices.Equal(held, now[:len(held)])
}

// Reprove replaces the proofs of a session whose person has just given them all again. Its cookie and lifetime stay.
func (s *Store) Reprove(ctx context.Context, key string, proofs Proofs) error {
	var session Session
	session.setProofs(proofs)
	_, err := s.DB.Exec(ctx, `
		UPDATE sessions SET opened_at = COALESCE(opened_at, authenticated_at),
			proofs = $2, methods = $3, authenticated_at = $4
		WHERE key = $1`, key, session.Proofs, session.Methods, session.AuthenticatedAt)
	return err
}
