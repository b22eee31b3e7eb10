package wiring

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// Generated holds the admin credentials that this start made up. Only their
// hashes are stored, so they must be shown now. Either may be empty.
type Generated struct {
	Password     string
	ClientSecret string
}

// EnsureAdmin gives a new installation its first API client and identity.
func (c *Installation) EnsureAdmin(ctx context.Context) (generated Generated, err error) {
	if exists, err := c.Clients.AdminExists(ctx); exists || err != nil {
		return Generated{}, err
	}
	ctx, generated = access.AsOperator(ctx), c.generate()
	// An import may have come before the first start.
	use, err := c.Accounts.UseOf(ctx, client.AdminID)
	if err != nil {
		return Generated{}, err
	}
	admin, err := c.Accounts.Prepare(ctx, account.Draft{
		ID:       client.AdminID,
		Name:     "Administrator",
		Password: cmp.Or(c.Settings.AdminPassword, generated.Password),
	})
	if err != nil {
		return Generated{}, fmt.Errorf("POSTERN_ADMIN_PASSWORD: %w", err)
	}
	var raced bool
	err = c.DB.Tx(ctx, func(tx *db.Tx) error {
		secret := cmp.Or(c.Settings.AdminClientSecret, generated.ClientSecret)
		if err := c.Clients.InsertAdmin(ctx, tx, secret); err != nil {
			raced = fault.Is(err, fault.Conflict)
			return fmt.Errorf("POSTERN_ADMIN_CLIENT_SECRET: %w", err)
		}
		if use != account.Free {
			generated.Password = ""
			return nil
		}
		return c.Accounts.Insert(ctx, tx, admin, account.Admins)
	})
	if raced { // Another replica was first.
		return Generated{}, nil
	}
	return generated, err
}

func (c *Installation) generate() (generated Generated) {
	if c.Settings.AdminPassword == "" {
		generated.Password = rand.Text()
	}
	if c.Settings.AdminClientSecret == "" {
		generated.ClientSecret = vault.NewSecret()
	}
	return generated
}

// ResetAdmin gets an operator back in as the identity admin: it exists, is a
// member of admins, and has a new password, no TOTP and no sessions. With
// clientToo, the API client admin gets a new secret and every right again.
func (c *Installation) ResetAdmin(ctx context.Context, clientToo bool) (Generated, error) {
	ctx, generated := access.AsOperator(ctx), c.generate()
	if _, err := c.Accounts.EnsureIDs(ctx, []string{client.AdminID}); err != nil {
		return Generated{}, err
	}
	if err := c.Accounts.Reset(ctx, client.AdminID, cmp.Or(c.Settings.AdminPassword, generated.Password)); err != nil {
		return Generated{}, err
	}
	if err := c.Accounts.DisableTOTP(ctx, client.AdminID); err != nil {
		return Generated{}, err
	}
	admin := account.Person(client.AdminID)
	if _, err := c.Accounts.Join(ctx, admin, []string{account.Admins}); err != nil || !clientToo {
		return Generated{Password: generated.Password}, err
	}
	return generated, c.Clients.ReplaceAdmin(ctx, cmp.Or(c.Settings.AdminClientSecret, generated.ClientSecret))
}
