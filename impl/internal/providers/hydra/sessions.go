package hydra

import (
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/account"
)

// Hydra hears by a job that a person's access has ended, and opens a session only when
// the browser follows an accepted login. So it may remember sign-ins that no longer count.

// flowLifetime leaves a browser time to follow an accepted login, and to consent.
const flowLifetime = 2 * time.Hour

// NoteSession records that a held identity has signed in to a login's session.
func (a *Admin) NoteSession(
	ctx context.Context,
	tx *db.Tx,
	identity account.Identity,
	login Request,
	now time.Time,
) error {
	_, err := tx.Exec(ctx, `
		INSERT INTO hydra_sessions (identity_key, id, expires_at) VALUES ($1, $2, $3)
		ON CONFLICT (identity_key, id) DO UPDATE SET expires_at = $3`,
		identity.Key, login.SessionID, now.Add(a.remember+flowLifetime))
	return err
}

// SessionStands reports whether a session of Hydra's began after its person's access was last ended, if it ever was.
func SessionStands(ctx context.Context, q db.Querier, identityKey, sessionID string) (stands bool, err error) {
	err = q.Get(ctx, &stands, `
		SELECT EXISTS (SELECT 1 FROM identities WHERE key = $1 AND revoked_at IS NULL)
			OR EXISTS (SELECT 1 FROM hydra_sessions WHERE identity_key = $1 AND id = $2)`, identityKey, sessionID)
	return stands, err
}
