// Package wiring opens an installation and wires its domain packages together.
// The server puts HTTP in front of it; commands use it directly.
package wiring

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/config/reloadable"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/pki"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/textfile"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

// Options are what a program, rather than an operator, may change. The zero value is for production.
type Options struct {
	// Now is the clock. The default is time.Now.
	Now func() time.Time
	// Log defaults to slog.Default.
	Log *slog.Logger
	// PasswordCost is bcrypt's cost, which tests lower. The default is bcrypt's own.
	PasswordCost int
	// UnfinishedRoom is how many sign-ins of one kind may be unfinished before addresses get less than their
	// tenth of that. Tests lower it. The default is 100,000.
	UnfinishedRoom int
	// OwnsProcess lets the server raise GOMAXPROCS by one while password hashes fill every core.
	OwnsProcess bool
	// KeepSigningKey is for a command beside a server, whose environment may name another algorithm.
	KeepSigningKey bool
}

// Installation is an open installation.
type Installation struct {
	Options
	// Settings are as they were at the start, and Reloadable has them as they are now.
	Settings   *config.Settings
	Reloadable *reloadable.Settings

	DB         *db.DB
	Vault      *vault.Vault
	Authority  *pki.Authority
	Jobs       *jobs.Queue
	Outbox     *mail.Outbox
	Unfinished *throttle.Unfinished

	Stats    *stats.Counters
	Events   *event.Log
	Webhooks *webhook.Store

	Accounts *account.Store
	Sessions *session.Store
	Mailed   *challenge.Mailed

	Upstream *upstream.Service
	// Hydra is nil unless Postern also answers an Ory Hydra.
	Hydra  *hydra.Admin
	Logins *signin.Service

	Keys        *signing.Keys
	Clients     *client.Store
	Hooks       *hook.Store
	Issuer      *issuer.Issuer
	Broker      *broker.Service
	BrokerAdmin *broker.Admin
	ClientCerts *broker.Certificates
}

// Open opens the database, migrating it, and makes any key that is missing. It starts no work.
func Open(ctx context.Context, s *config.Settings, options Options) (c *Installation, err error) {
	jobClock := options.Now
	if options.Now == nil {
		options.Now = time.Now
	}
	if options.Log == nil {
		options.Log = slog.Default()
	}
	if err := os.MkdirAll(s.DataDir, 0o700); err != nil {
		return nil, fmt.Errorf("POSTERN_DATA_DIR: %w", err)
	}
	c = &Installation{Options: options, Settings: s}
	if c.DB, err = db.Open(ctx, s.Database()); err != nil {
		return nil, err
	}
	if c.Jobs, err = jobs.New(c.DB, jobClock, c.Log); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	if err := c.openKeys(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	if err := c.wire(ctx); err != nil {
		return nil, errors.Join(err, c.Close())
	}
	return c, nil
}

// Close saves the counts, if the database takes them, and closes it.
func (c *Installation) Close() error {
	if c.Stats != nil {
		_ = c.Stats.Flush(context.Background())
	}
	return c.DB.Close()
}

func (c *Installation) openKeys(ctx context.Context) error {
	secretKey, err := c.secretKey(ctx)
	if err != nil {
		return err
	}
	if c.Vault, err = vault.Open(ctx, c.DB, secretKey); errors.Is(err, vault.ErrWrongKey) {
		return fmt.Errorf("%w: check POSTERN_SECRET_KEY, or %s if that is not set", err, c.Settings.SecretKeyFile())
	} else if err != nil {
		return err
	}
	if c.Reloadable, err = reloadable.Open(ctx, c.Settings, c.DB, c.Vault, c.Log); err != nil {
		return err
	}
	c.Settings = c.Reloadable.Current()
	c.Authority, err = pki.Open(ctx, c.Vault, c.Now)
	return err
}

// wire builds the wings from the bottom up.
func (c *Installation) wire(ctx context.Context) (err error) {
	c.Jobs.Sweep(c.DB, c.Now)
	c.Unfinished = &throttle.Unfinished{Now: c.Now, Room: c.UnfinishedRoom}
	c.wireEvents()
	if err := c.wirePeople(); err != nil {
		return err
	}
	c.wireProviders()
	c.wireSignIn()
	c.Keys, err = signing.Open(ctx, c.DB, c.Vault, c.Events, c.Now, c.Settings.SigningAlgorithm, c.KeepSigningKey)
	if err != nil {
		return err
	}
	c.wireIssuer()
	c.wireBroker()
	return nil
}

// secretKey returns the setting, or else the key in the data folder, which only a new database gets made.
func (c *Installation) secretKey(ctx context.Context) (string, error) {
	if c.Settings.SecretKey != "" {
		return c.Settings.SecretKey, nil
	}
	path := c.Settings.SecretKeyFile()
	stored, err := os.ReadFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		key := strings.TrimSpace(string(stored))
		if err == nil && settings.CheckSecretKey(key) != nil {
			err = fmt.Errorf("the key in %s %w", path, settings.CheckSecretKey(key))
		}
		return key, err
	}
	used, err := vault.Exists(ctx, c.DB)
	if err != nil {
		return "", err
	}
	if used {
		return "", fmt.Errorf("the database needs its secret key: set POSTERN_SECRET_KEY, or put %s back", path)
	}
	key := vault.NewSecret()
	return key, textfile.Replace(path, []byte(key+"\n"))
}
