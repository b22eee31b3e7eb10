package issuer

import (
	"context"
	"encoding/hex"
	"errors"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
)

type refreshToken struct {
	grant
	UsedAt    db.Time `db:"used_at"`
	ExpiresAt db.Time `db:"expires_at"`
}

// findRefreshToken returns a token with the expiry and the scopes that the client allows it now, or db.ErrNoRows.
func (i *Issuer) findRefreshToken(ctx context.Context, c *client.Client, token string) (found refreshToken, err error) {
	err = i.DB.Get(ctx, &found, `
		SELECT `+grantColumns+`, used_at, token.expires_at FROM refresh_tokens token JOIN grants ON key = grant_key
		WHERE hash = $1 AND client_key = $2 AND token.expires_at > $3`,
		i.Vault.Hash(refreshLabel, token), c.Key, i.Now())
	if err != nil {
		return found, err
	}
	found.ExpiresAt.Time, found.Scopes = found.limited(c, found.ExpiresAt.Time), c.StillHas(found.Scopes)
	if !found.ExpiresAt.After(i.Now()) || !c.RefreshEnabled || !c.HasGrant(client.AuthorizationCode) {
		return found, db.ErrNoRows
	}
	return found, i.checkAdmitted(ctx, found.IdentityKey, found.Methods)
}

// Refresh rotates a refresh token. Sending it again within the grace period
// gives the same successor, so that there is only ever one chain. After the
// grace, it revokes the family (RFC 9700, section 4.14.2).
func (i *Issuer) Refresh(ctx context.Context, c *client.Client, token string, asked []string) (Tokens, error) {
	now := i.Now()
	graceBegan := now.Add(-i.RefreshGrace)
	found, err := i.findRefreshToken(ctx, c, token)
	switch {
	case errors.Is(err, db.ErrNoRows):
		return Tokens{}, invalidGrant("The refresh token is unknown, expired or revoked.")
	case err != nil:
		return Tokens{}, err
	case !found.UsedAt.IsZero() && !found.UsedAt.After(graceBegan):
		return Tokens{}, i.replayed(ctx, c, found.grant, "refresh token")
	}
	scopes := found.Scopes
	for _, scope := range asked {
		if !slices.Contains(scopes, scope) {
			return Tokens{}, refuse("invalid_scope", "The scope %s was not granted.", scope)
		}
	}
	if len(asked) > 0 {
		scopes = client.Distinct(asked)
	}
	return i.redeem(ctx, c, found.grant, redemption{
		what:    "refresh token",
		scopes:  scopes,
		refresh: hex.EncodeToString(i.Vault.Hash(successorLabel, token)),
		spend: func(tx *db.Tx, m minted) (int64, error) {
			// The grant is locked before its token, in the order that revoking it takes.
			if _, err := tx.Exec(ctx, `
				UPDATE grants SET expires_at = CASE WHEN expires_at < $2 THEN $2 ELSE expires_at END WHERE key = $1`,
				found.Key, m.lastExpiry()); err != nil {
				return 0, err
			}
			return tx.Exec(ctx, `
				UPDATE refresh_tokens SET used_at = COALESCE(used_at, $2)
				WHERE hash = $1 AND (used_at IS NULL OR $3 AND used_at > $4)`,
				i.Vault.Hash(refreshLabel, token), now, i.RefreshGrace > 0, graceBegan)
		},
	})
}
