package issuer

import (
	"context"
	"errors"

	"github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
)

// CodeExchange is a request to trade a code for tokens.
type CodeExchange struct {
	Code, RedirectURI, Verifier string
}

// Exchange spends a code. A second use revokes what the first gave (RFC 6749, section 4.1.2).
func (i *Issuer) Exchange(ctx context.Context, c *client.Client, exchange CodeExchange) (Tokens, error) {
	var g grant
	err := i.DB.Get(ctx, &g,
		`SELECT `+grantColumns+` FROM grants WHERE code_hash = $1 AND client_key = $2 AND expires_at > $3`,
		i.Vault.Hash(codeLabel, exchange.Code), c.Key, i.Now())
	if err == nil {
		err = i.checkAdmitted(ctx, g.IdentityKey, g.Methods)
	}
	request := g.Request.V
	challenge := &oidc.CodeChallenge{Challenge: request.CodeChallenge, Method: oidc.CodeChallengeMethodS256}
	switch {
	case errors.Is(err, db.ErrNoRows):
		return Tokens{}, invalidGrant("The code is unknown or has expired.")
	case err != nil:
		return Tokens{}, err
	// A verifier with no challenge is a downgrade (RFC 9700, section 2.1.1).
	case (request.CodeChallenge != "" || exchange.Verifier != "" || c.IsPublic()) &&
		!oidc.VerifyCodeChallenge(challenge, exchange.Verifier):
		return Tokens{}, invalidGrant("code_verifier is missing, or does not fit the code_challenge.")
	// After the verifier, so that someone who has only seen the code cannot revoke anything.
	case g.CodeUsed:
		return Tokens{}, i.replayed(ctx, c, g, "code")
	case exchange.RedirectURI != request.RedirectURI:
		return Tokens{}, invalidGrant("redirect_uri is not the one in the authorization request.")
	}
	return i.redeem(ctx, c, g, redemption{
		what:    "code",
		scopes:  c.StillHas(g.Scopes),
		nonce:   request.Nonce,
		refresh: newOpaqueToken(),
		spend: func(tx *db.Tx, m minted) (int64, error) {
			// What a hook withheld now cannot come back at a refresh.
			return tx.Exec(ctx,
				`UPDATE grants SET code_used = TRUE, scopes = $2, expires_at = $3 WHERE key = $1 AND NOT code_used`,
				g.Key, db.List(m.Scopes), m.lastExpiry())
		},
	})
}
