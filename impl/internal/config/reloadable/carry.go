package reloadable

import (
	"context"
	"maps"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/config"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// Carry saves in a new PostgreSQL database what an update could have written to
// the .env file, so that every replica has it. It returns those settings' names.
// The listener's are left out, since each replica may need its own.
func (s *Settings) Carry(ctx context.Context, tx *db.Tx, v *vault.Vault) ([]string, error) {
	values, err := s.store.read(ctx)
	if err != nil {
		return nil, err
	}
	maps.DeleteFunc(values, func(name, value string) bool {
		name = config.Capitalized(name)
		return value == "" || hidden.MatchString(name) || config.IsLocked(name) || settings.NeedsRestart(name)
	})
	return slices.Sorted(maps.Keys(values)), save(ctx, tx, v, values)
}
