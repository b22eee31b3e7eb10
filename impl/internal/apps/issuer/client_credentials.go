package issuer

import (
	"context"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
)

// ClientCredentials issues a token to a client for itself.
func (i *Issuer) ClientCredentials(ctx context.Context, c *client.Client, asked []string) (Tokens, error) {
	scopes, err := chooseScopes(c, asked, func(scope string) bool {
		return scope == scopeOpenID || scope == scopeOffline
	})
	if err != nil {
		return Tokens{}, err
	}
	shaped, err := i.Hooks.ShapeToken(ctx, hook.Subject{HookIDs: c.HookIDs, ClientID: c.ID}, scopes, nil)
	if err != nil {
		return Tokens{}, err
	}
	claims := i.newAccessClaims(c, c.Subject(), shaped.Scopes)
	if c.TokenFormat == client.JWT {
		claims.ClientKey = c.TokenKey()
	}
	m, err := i.mintAccess(ctx, c, claims, shaped.Added)
	if err == nil && c.TokenFormat == client.Opaque {
		err = i.DB.InsertGrouped(ctx, insertAccessToken,
			i.Vault.Hash(accessLabel, m.Access), c.TokenKey(), nil, string(m.claims), m.accessExpires)
	}
	return i.counted(m.Tokens, err)
}
