package client

import (
	"context"
	"slices"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/access"
)

// AdminExists reports whether any API client has onegini_api_admin. That is
// false only before the first start.
func (s *Store) AdminExists(ctx context.Context) (bool, error) { return adminExists(ctx, s.db) }

func adminExists(ctx context.Context, q db.Querier) (exists bool, err error) {
	err = q.Get(ctx, &exists, `
		SELECT EXISTS (SELECT 1 FROM client_scopes JOIN clients ON key = client_key WHERE scope_id = $1 AND kind = $2)`,
		access.ScopeAdmin, API)
	return exists, err
}

// AdminID is the id of the first API client.
const AdminID = "admin"

// InsertAdmin stores the API client that has every API scope and namespace. It can fail with Conflict.
func (s *Store) InsertAdmin(ctx context.Context, tx *db.Tx, secret string) error {
	var scopes []string
	if err := tx.Select(ctx, &scopes, `SELECT id FROM scopes WHERE built_in ORDER BY id`); err != nil {
		return err
	}
	return s.save(ctx, tx, &Draft{
		NewSecret: secret,
		Client: Client{
			Key:           db.NewKey(),
			ID:            AdminID,
			Kind:          API,
			Name:          "Administrator",
			DefaultScopes: slices.DeleteFunc(scopes, func(scope string) bool { return !access.IsAPIScope(scope) }),
			Options: Options{
				Rights: access.Rights{{
					Namespace: access.All,
					Actions:   []access.Action{access.Read, access.Create, access.Edit, access.Delete},
				}},
			},
		},
	})
}

// ReplaceAdmin makes the API client admin anew, which ends the tokens of the old one.
func (s *Store) ReplaceAdmin(ctx context.Context, secret string) error {
	return s.change(ctx, event.ClientUpdated, AdminID, func(tx *db.Tx) error {
		if _, err := tx.Exec(ctx, `DELETE FROM clients WHERE id = $1 AND kind = $2`, AdminID, API); err != nil {
			return err
		}
		return s.InsertAdmin(ctx, tx, secret)
	})
}
