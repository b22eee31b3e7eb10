package wiring

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/postern-id/postern/impl/internal/platform/textfile"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// ChangeSecretKey makes the database open with another secret key. Servers that are running go on undisturbed.
func (c *Installation) ChangeSecretKey(ctx context.Context, next string) error {
	current, err := c.secretKey(ctx)
	if err != nil {
		return err
	}
	return vault.Rewrap(ctx, c.DB, current, next)
}

// RenewSecretKeyFile is ChangeSecretKey for the generated key. The new one is on
// the disk before the database needs it, so no crash can lose both.
func (c *Installation) RenewSecretKeyFile(ctx context.Context) error {
	path, next := c.Settings.SecretKeyFile(), vault.NewSecret()
	if _, err := os.Lstat(path + ".new"); !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s.new is left from another rotation: if none is running, remove it", path)
	}
	if err := textfile.Replace(path+".new", []byte(next+"\n")); err != nil {
		return err
	}
	if err := c.ChangeSecretKey(ctx, next); err != nil {
		return err
	}
	if err := textfile.Replace(path, []byte(next+"\n")); err != nil {
		return fmt.Errorf("%w: the database now needs the key in %s.new, so move that to %[2]s", err, path)
	}
	return os.Remove(path + ".new")
}
