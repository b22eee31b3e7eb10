package client

import (
	"context"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Caller is the client as a caller of Postern's APIs. It stands while the client
// has the same credentials, the scopes, and its rights.
func (c *Client) Caller(scheme access.Scheme, scopes []string) access.Caller {
	return access.Caller{
		Scheme:  scheme,
		Subject: c.Subject(),
		Scopes:  scopes,
		Rights:  c.Rights,
		Stands: func(ctx context.Context, q db.Querier) error {
			now, err := c.Reload(ctx, q, scopes)
			switch {
			case err != nil:
				return err
			case now.TokenKey() != c.TokenKey():
				return refuse("The client's credentials have just been changed.")
			case slices.ContainsFunc(c.Rights, func(right access.Right) bool { return !now.Rights.Cover(right) }):
				return fault.New(fault.Forbidden, "The client has just lost a permission.")
			}
			return nil
		},
	}
}

// Reload returns the client as the database has it, past the cache. It is
// Unauthenticated if the client is gone, and Forbidden if it has lost one of the scopes.
func (c *Client) Reload(ctx context.Context, q db.Querier, scopes []string) (*Client, error) {
	now, err := load(ctx, q, c.Kind, c.ID)
	switch {
	case fault.Is(err, fault.NotFound), err == nil && now.Key != c.Key:
		return nil, refuse("The client has just been deleted.")
	case err == nil && len(now.StillHas(scopes)) < len(scopes):
		return nil, fault.New(fault.Forbidden, "The client has just lost a scope.")
	}
	return now, err
}
