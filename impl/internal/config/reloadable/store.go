package reloadable

import (
	"context"
	"encoding/json"
	"errors"
	"maps"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	topic db.Topic    = "settings"
	label vault.Label = "settings"
)

// envFile keeps changes in the .env file at its path, or in the config.toml beside it where that is read.
type envFile string

func (path envFile) read(context.Context) (settings.Values, error) {
	files, err := config.ReadFiles(string(path))
	if err != nil {
		return nil, err
	}
	return files.Values()
}

func (path envFile) write(_ context.Context, changes settings.Values, check func(settings.Values) error) error {
	files, err := config.ReadFiles(string(path))
	if err != nil {
		return err
	}
	if err := files.Set(changes); err != nil {
		return invalid(err)
	}
	values, err := files.Values()
	if err != nil {
		return invalid(err)
	}
	if err := check(values); err != nil {
		return err
	}
	return files.Save()
}

// database keeps changes in one encrypted row. An empty value there hides the replica's own.
type database struct {
	db    *db.DB
	vault *vault.Vault
	// own is this replica's files.
	own settings.Values
}

func (d *database) read(ctx context.Context) (settings.Values, error) {
	saved, err := d.saved(ctx, d.db)
	return d.overOwn(saved), err
}

func (d *database) write(ctx context.Context, changes settings.Values, check func(settings.Values) error) error {
	return d.db.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, "settings"); err != nil {
			return err
		}
		saved, err := d.saved(ctx, tx)
		if err != nil {
			return err
		}
		maps.Copy(saved, changes)
		if err := check(d.overOwn(saved)); err != nil {
			return err
		}
		return save(ctx, tx, d.vault, saved)
	})
}

func save(ctx context.Context, tx *db.Tx, v *vault.Vault, values settings.Values) error {
	plain, err := json.Marshal(values)
	if err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, `
		INSERT INTO saved_settings (id, sealed) VALUES (1, $1) ON CONFLICT (id) DO UPDATE SET sealed = $1`,
		v.Seal(label, plain)); err != nil {
		return err
	}
	return tx.Signal(ctx, topic, "")
}

func (d *database) saved(ctx context.Context, q db.Querier) (settings.Values, error) {
	saved := settings.Values{}
	var sealed []byte
	if err := q.Get(ctx, &sealed, `SELECT sealed FROM saved_settings`); errors.Is(err, db.ErrNoRows) {
		return saved, nil
	} else if err != nil {
		return nil, err
	}
	plain, err := d.vault.Unseal(label, sealed)
	if err != nil {
		return nil, err
	}
	return saved, json.Unmarshal(plain, &saved)
}

func (d *database) overOwn(saved settings.Values) settings.Values {
	values := maps.Clone(d.own)
	maps.Copy(values, saved)
	return values
}

// isOutage reports whether an error says nothing about the settings themselves.
func isOutage(ctx context.Context, err error) bool {
	return ctx.Err() != nil || errors.Is(err, db.ErrUnavailable)
}
