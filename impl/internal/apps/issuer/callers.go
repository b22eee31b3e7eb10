package issuer

import (
	"cmp"
	"context"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Bearer authenticates the caller of an API by an access token, or by an API
// client's own assertion. It can fail with Unauthenticated.
func (i *Issuer) Bearer(ctx context.Context, token string) (access.Caller, error) {
	if issuer := peek(token).Issuer; issuer != "" && issuer != i.URL() {
		c, err := i.Clients.ByAssertion(ctx, token, false)
		return apiCaller(c, access.ClientAssertion, err)
	}
	return i.AccessToken(ctx, token)
}

// AccessToken is Bearer for an access token alone.
func (i *Issuer) AccessToken(ctx context.Context, token string) (access.Caller, error) {
	found, err := i.findAccessToken(ctx, token)
	if found == nil {
		return access.Caller{}, cmp.Or(err, invalidToken())
	}
	caller := found.caller()
	clientStands := caller.Stands
	caller.Stands = func(ctx context.Context, q db.Querier) error {
		if err := i.checkUnrevoked(ctx, q, token, found); err != nil {
			return err
		}
		return clientStands(ctx, q)
	}
	return caller, nil
}

func (t *activeToken) caller() access.Caller {
	if t.GrantKey == "" {
		return t.client.Caller(access.MachineToken, t.scopes)
	}
	return access.Caller{
		Scheme:      access.PersonToken,
		Subject:     t.claims.Subject,
		Scopes:      t.scopes,
		IdentityKey: string(t.IdentityKey),
		SessionKey:  string(t.SessionKey),
		GrantKey:    string(t.GrantKey),
		Since:       time.Unix(t.claims.AuthTime, 0),
		Until:       t.claims.expiry(),
		Stands: func(ctx context.Context, q db.Querier) error {
			_, err := t.client.Reload(ctx, q, t.scopes)
			return err
		},
	}
}

func (i *Issuer) checkUnrevoked(ctx context.Context, q db.Querier, token string, found *activeToken) (err error) {
	var stands bool
	if found.claims.ClientKey != "" {
		err = q.Get(ctx, &stands, `SELECT NOT EXISTS (SELECT 1 FROM revoked_tokens WHERE jti = $1)`, found.claims.ID)
	} else {
		err = q.Get(ctx, &stands, `SELECT EXISTS (SELECT 1 FROM access_tokens WHERE hash = $1)`,
			i.Vault.Hash(accessLabel, token))
	}
	if err == nil && !stands {
		return invalidToken()
	}
	return err
}

// Basic authenticates an API client by the pair in a Basic header. It can fail with Unauthenticated or Throttled.
func (i *Issuer) Basic(ctx context.Context, id, secret string) (access.Caller, error) {
	c, err := i.Clients.ByBasic(ctx, id, secret)
	return apiCaller(c, access.ClientSecret, err)
}

// apiCaller makes a web client get a token first, so that its hooks have their say.
func apiCaller(c *client.Client, scheme access.Scheme, err error) (access.Caller, error) {
	if err != nil {
		return access.Caller{}, err
	}
	if c.Kind != client.API {
		return access.Caller{}, fault.New(fault.Unauthenticated,
			"These are the credentials of a web client. Use an API client, or an access token.")
	}
	return c.Caller(scheme, c.DefaultScopes), nil
}
