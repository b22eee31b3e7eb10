package main

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/wiring"
)

type keysCommands struct {
	List         keysList         `cmd:"" help:"List the published signing keys."`
	Rotate       keysRotate       `cmd:"" help:"Sign with a new key. The old one stays published while its tokens live."`
	RotateSecret keysRotateSecret `cmd:"" help:"Replace the secret key that protects the database."`
}

func (keysCommands) Help() string {
	return examples("keys rotate", "keys rotate --revoke", "keys rotate-secret")
}

type keysList struct{ remote }

func (keysList) Run(ctx context.Context, a *apis) error {
	keys, err := read[configuration.SigningKeyList](a.config.ListSigningKeys(ctx))
	if err != nil {
		return err
	}
	return list(a.printer, keys.Result, "KID ALG ACTIVE CREATED", func(k configuration.SigningKey) []string {
		return []string{k.Kid, k.Alg, strconv.FormatBool(k.Active), k.CreatedAt.Format(time.RFC3339)}
	})
}

type keysRotate struct {
	remote
	Revoke bool `help:"For a leaked key: withdraw all earlier keys now, and with them every JWT that they signed."`
}

func (c keysRotate) Run(ctx context.Context, a *apis) error {
	if !c.Revoke {
		return a.show(read[configuration.SigningKey](a.config.RotateSigningKey(ctx)))
	}
	keys, err := read[configuration.SigningKeyList](a.config.ListSigningKeys(ctx))
	if err != nil {
		return err
	}
	active := slices.IndexFunc(keys.Result, func(k configuration.SigningKey) bool { return k.Active })
	if active < 0 {
		return errors.New("the server lists no active signing key")
	}
	return a.show(read[configuration.SigningKey](a.config.RevokeSigningKeys(ctx, keys.Result[active].Kid)))
}

type keysRotateSecret struct {
	KeyStdin bool `help:"Read the new key from standard input. Required where POSTERN_SECRET_KEY is set."`
}

func (keysRotateSecret) Help() string {
	return "Passwords, tokens and sessions stay valid, and running servers need no restart.\n\n" +
		examples("keys rotate-secret", "keys rotate-secret --key-stdin < new.key")
}

func (c keysRotateSecret) Run(ctx context.Context, s *impl.Settings) error {
	if c.KeyStdin != (s.SecretKey != "") {
		return usage("give --key-stdin if POSTERN_SECRET_KEY is set, and only then: " +
			"without that setting, Postern makes up the key in " + s.SecretKeyFile())
	}
	return onExisting(ctx, s, func(ctx context.Context, installation *wiring.Installation) error {
		advice, err := c.rotate(ctx, installation)
		if err == nil {
			fmt.Println("The secret key is replaced.", advice, "Earlier backups still open with the old key.")
		}
		return err
	})
}

func (c keysRotateSecret) rotate(ctx context.Context, installation *wiring.Installation) (advice string, err error) {
	if !c.KeyStdin {
		return "The new one is in " + installation.Settings.SecretKeyFile() + ".", installation.RenewSecretKeyFile(ctx)
	}
	next, err := readSecret()
	if err != nil {
		return "", err
	}
	if err := settings.CheckSecretKey(next); err != nil {
		return "", failure{exitInvalid, "the new key " + err.Error()}
	}
	return "Set POSTERN_SECRET_KEY to the new one on every replica now: none can start with the old.",
		installation.ChangeSecretKey(ctx, next)
}
