package issuer

import (
	"context"
	"slices"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const operatorLifetime client.Seconds = 120

// OperatorToken issues a short-lived token to a command that has the database
// and the secret key, and so could do anything already. It is a token of the API
// client admin or, where that is gone, of another with onegini_api_admin.
func (i *Issuer) OperatorToken(ctx context.Context) (string, error) {
	isAdmin := func(c *client.Client) bool { return c.HasScope(access.ScopeAdmin) }
	admin, err := i.Clients.Get(ctx, client.API, client.AdminID)
	if err != nil && !fault.Is(err, fault.NotFound) {
		return "", err
	}
	for page := 0; err != nil || !isAdmin(admin); page++ {
		clients, failed := i.Clients.List(ctx, client.API, page)
		if failed != nil {
			return "", failed
		}
		if len(clients) == 0 {
			return "", fault.New(fault.Unavailable,
				"The installation has no administrator yet. Run postern serve first.")
		}
		if at := slices.IndexFunc(clients, isAdmin); at >= 0 {
			admin, err = clients[at], nil
		}
	}
	admin.TokenFormat, admin.AccessLifetime = client.JWT, operatorLifetime
	tokens, err := i.ClientCredentials(ctx, admin, nil)
	return tokens.Access, err
}
