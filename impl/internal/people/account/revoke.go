package account

import (
	"context"

	"github.com/postern-id/postern/db"
)

// Spared is what outlives the end of a person's access: the session or grant that asked for it, or nothing.
type Spared struct {
	SessionKey, GrantKey string
}

// Revoker ends one kind of thing that was given to a person.
type Revoker func(ctx context.Context, tx *db.Tx, identity Identity, spared Spared) error

// endAccess is the one way to end a held identity's sessions, tokens, codes and
// half-done sign-ins. Every cause calls it. It returns the identity as it then is.
func (s *Store) endAccess(ctx context.Context, tx *db.Tx, identity Identity, spared Spared) (Identity, error) {
	identity.Epoch, identity.RevokedAt.Time = identity.Epoch+1, s.Now()
	if _, err := tx.Exec(ctx, `UPDATE identities SET epoch = $2, revoked_at = $3 WHERE key = $1`,
		identity.Key, identity.Epoch, identity.RevokedAt); err != nil {
		return identity, err
	}
	// Sessions go first. That waits for any code that one is being given, which the revokers then see.
	if err := s.Sessions.Revoke(ctx, tx, identity.Key, spared.SessionKey); err != nil {
		return identity, err
	}
	for _, revoke := range s.Revokers {
		if err := revoke(ctx, tx, identity, spared); err != nil {
			return identity, err
		}
	}
	return identity, s.forgivePasswords(ctx, tx, identity)
}
