package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/wiring"
)

// onInstallation opens the configured database directly, beside any server that
// is running on it, and acts as the operator.
func onInstallation(
	ctx context.Context, s *impl.Settings, work func(context.Context, *wiring.Installation) error,
) error {
	c, err := wiring.Open(ctx, s, wiring.Options{Log: newLog(s), KeepSigningKey: true})
	if err != nil {
		return err
	}
	return errors.Join(work(access.AsOperator(ctx), c), c.Close())
}

// onExisting is onInstallation for a command that would make no sense on a new database.
func onExisting(ctx context.Context, s *impl.Settings, work func(context.Context, *wiring.Installation) error) error {
	if err := checkExists(s); err != nil {
		return err
	}
	return onInstallation(ctx, s, work)
}

func checkExists(s *impl.Settings) error {
	if _, err := os.Stat(s.Database().Path); s.DatabaseURL == "" && errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no database at %s: run this in the server's folder, or set POSTERN_DATA_DIR",
			s.Database().Path)
	}
	return nil
}

type adminCommands struct {
	Reset adminResetCommand `cmd:"" help:"Give the identity admin a new password, turn its TOTP off, and unlock it."`
}

type adminResetCommand struct {
	Client bool `help:"Also give the API client admin a new secret and every right."`
}

func (r adminResetCommand) Run(ctx context.Context, s *impl.Settings) error {
	return onExisting(ctx, s, func(ctx context.Context, c *wiring.Installation) error {
		generated, err := c.ResetAdmin(ctx, r.Client)
		if err != nil {
			return err
		}
		fmt.Println("The identity admin is reset: it is a member of admins, with no TOTP and no sessions.")
		if generated.Password == "" {
			fmt.Println("Its password is the value of POSTERN_ADMIN_PASSWORD.")
		}
		if r.Client && generated.ClientSecret == "" {
			fmt.Println("The secret of the API client admin is the value of POSTERN_ADMIN_CLIENT_SECRET.")
		}
		showGenerated(generated)
		return nil
	})
}
