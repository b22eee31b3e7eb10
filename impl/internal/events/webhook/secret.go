package webhook

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/namespace"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const secretLabel vault.Label = "stored secret"

// Secret is a value that only deliveries read.
type Secret struct {
	Object
	UserType  string `db:"user_type"`
	CreatedBy string `db:"created_by"`
	UpdatedBy string `db:"updated_by"`
	// NewValue goes in, and is never filled on the way out.
	NewValue string `db:"-"`
}

const secretColumns = objectColumns + `, user_type, created_by, updated_by`

var secrets = table[Secret]{"secret", "secrets", secretColumns}

// CreateSecrets stores all of the secrets or none. It can fail with Invalid or Conflict.
func (s *Store) CreateSecrets(ctx context.Context, drafts []Secret) ([]Secret, error) {
	var problems fault.Problems
	for i := range drafts {
		if err := s.begin(ctx, &drafts[i].Object); err != nil {
			return nil, err
		}
		problems.Name(fmt.Sprintf("[%d]._name", i), drafts[i].Name)
		if drafts[i].NewValue == "" {
			problems.Add(fmt.Sprintf("[%d]._value", i), "is required")
		}
		drafts[i].CreatedBy, drafts[i].UpdatedBy = access.From(ctx).Subject, access.From(ctx).Subject
	}
	if err := problems.Err(); err != nil {
		return nil, err
	}
	return drafts, s.DB.Tx(ctx, func(tx *db.Tx) error {
		facts := make([]event.Facts, len(drafts))
		for i, secret := range drafts {
			facts[i] = secret.facts()
			sealed := s.Vault.Seal(secretLabel, []byte(secret.NewValue))
			if _, err := tx.Exec(ctx, `
				INSERT INTO secrets (`+secretColumns+`, sealed_value)
				VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9, $10, $11)`,
				secret.values(secret.UserType, secret.CreatedBy, secret.UpdatedBy, sealed)...); err != nil {
				return secrets.saved(secret.Object, err)
			}
		}
		return s.Events.Record(ctx, tx, event.SecretCreated, facts...)
	})
}

// ListSecrets returns a page of secrets by name.
func (s *Store) ListSecrets(ctx context.Context, query namespace.Query) (namespace.Page[Secret], error) {
	return secrets.list(ctx, s.DB, query)
}

// Secret returns a secret, without its value.
func (s *Store) Secret(ctx context.Context, key string) (Secret, error) {
	return secrets.get(ctx, s.DB, key, access.Read)
}

// UpdateSecret lets edit change a secret. It can fail with Invalid.
func (s *Store) UpdateSecret(ctx context.Context, key string, edit func(*Secret)) (secret Secret, err error) {
	err = secrets.change(ctx, s.DB, key, access.Edit, func(tx *db.Tx, was Secret) error {
		secret = was
		edit(&secret)
		var problems fault.Problems
		if err := s.advance(was.Object, &secret.Object, &problems); err != nil {
			return err
		}
		if secret.Name != was.Name {
			problems.Add("_name", "cannot be changed")
		}
		var sealed []byte
		if secret.NewValue != "" {
			sealed = s.Vault.Seal(secretLabel, []byte(secret.NewValue))
			var inHeader bool
			const sent = `SELECT EXISTS (SELECT 1 FROM authorizations WHERE secret_key = $1 AND type = $2)`
			if err := tx.Get(ctx, &inHeader, sent, key, APIKey); err != nil {
				return err
			}
			if inHeader && !fitsHeader(secret.NewValue) {
				problems.Add("_value", "is sent in a header by an API_KEY authorization, so it %s", headerRule)
			}
		}
		if err := problems.Err(); err != nil {
			return err
		}
		secret.UpdatedBy = access.From(ctx).Subject
		if _, err := tx.Exec(ctx, `
			UPDATE secrets SET description = $2, version = $3, updated_at = $4, user_type = $5, updated_by = $6,
				sealed_value = COALESCE($7, sealed_value)
			WHERE key = $1`,
			key, secret.Description, secret.Version, secret.UpdatedAt, secret.UserType, secret.UpdatedBy, sealed,
		); err != nil {
			return err
		}
		return s.Events.Record(ctx, tx, event.SecretUpdated, secret.facts(secret.changesFrom(was)...))
	})
	return secret, err
}

// DeleteSecret removes a secret. It is a Conflict while an authorization uses it.
func (s *Store) DeleteSecret(ctx context.Context, key string) error {
	return secrets.remove(ctx, s, key, event.SecretDeleted, "authorization",
		`SELECT name FROM authorizations WHERE secret_key = $1`)
}
