package signing

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// Revoke replaces all keys with a new one. When it returns, no replica signs with an earlier key
// or accepts one. It fails with NotFound unless activeID names the active key, so that neither a
// stray request nor a repeated one ends anybody's tokens.
func (k *Keys) Revoke(ctx context.Context, activeID string) (Key, error) {
	key, sealed, err := k.generate()
	if err != nil {
		return Key{}, err
	}
	err = k.db.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, string(topic)); err != nil {
			return err
		}
		var id string
		err := tx.Get(ctx, &id, `SELECT id FROM signing_keys WHERE id = $1 AND expires_at IS NULL`, activeID)
		if err != nil {
			return fault.IfMissing(err, fault.NotFound, "The active signing key has another id.")
		}
		if err := k.deleteAll(ctx, tx); err != nil {
			return err
		}
		if err := k.activate(ctx, tx, key, sealed); err != nil {
			return err
		}
		return k.events.Record(ctx, tx, event.KeyRotated, event.Facts{ID: key.ID})
	})
	if err != nil {
		return Key{}, err
	}
	return key, db.OutlastCaches(ctx)
}

// deleteAll does not just let the keys expire: a replica that still signs with one would extend it again.
func (k *Keys) deleteAll(ctx context.Context, tx *db.Tx) error {
	var ids []string
	if err := tx.Select(ctx, &ids, `DELETE FROM signing_keys RETURNING id`); err != nil {
		return err
	}
	for _, id := range ids {
		if err := k.events.Record(ctx, tx, event.KeyRevoked, event.Facts{ID: id}); err != nil {
			return err
		}
	}
	return nil
}

// CheckKey fails with ErrInvalid for a JWT whose key is no longer published. An opaque token passes.
// It reads only the kid and answers from a cache, so it is for a token that is known to be genuine.
func (k *Keys) CheckKey(ctx context.Context, token string) error {
	encoded, _, isJWT := strings.Cut(token, ".")
	if !isJWT {
		return nil
	}
	var header struct {
		KeyID string `json:"kid"`
	}
	text, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil || json.Unmarshal(text, &header) != nil {
		return ErrInvalid
	}
	_, err = k.publishedKey(ctx, header.KeyID)
	return err
}
