package vault

import (
	"context"

	"github.com/postern-id/postern/db"
)

// Rewrap wraps the keys with another secret key. It may return ErrWrongKey.
func Rewrap(ctx context.Context, d *db.DB, current, next string) error {
	return d.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, "vault"); err != nil {
			return err
		}
		keys, err := load(ctx, tx, wrapping(current), keysName)
		if err != nil {
			return err
		}
		return store(ctx, tx, wrapping(next), keysName, keys)
	})
}
