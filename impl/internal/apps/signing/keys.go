// Package signing keeps the keys behind every JWT that Postern issues.
//
// One key is active. Each key records how long the tokens that it signed will
// live, and after a rotation it stays published until then, unless it is revoked.
package signing

import (
	"context"
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"errors"
	"sync"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

const (
	topic    db.Topic    = "signing_keys"
	keyLabel vault.Label = "signing key"
	rsaBits              = 2048
	// margin is added when a key's need is extended, so that few tokens cost a write.
	margin = 10 * time.Minute
)

// Key describes a published key.
type Key struct {
	ID        string                  `db:"id"`
	Algorithm jose.SignatureAlgorithm `db:"algorithm"`
	PublicKey []byte                  `db:"public_key"`
	CreatedAt db.Time                 `db:"created_at"`
	// ExpiresAt is zero while the key is active.
	ExpiresAt db.Time `db:"expires_at"`
}

const columns = `id, algorithm, public_key, created_at, expires_at`

// JWK returns the public key.
func (k Key) JWK() (jose.JSONWebKey, error) {
	public, err := x509.ParsePKIXPublicKey(k.PublicKey)
	return jose.JSONWebKey{Key: public, KeyID: k.ID, Algorithm: string(k.Algorithm), Use: "sig"}, err
}

// Keys signs, verifies and rotates.
type Keys struct {
	db        *db.DB
	vault     *vault.Vault
	events    *event.Log
	now       func() time.Time
	algorithm jose.SignatureAlgorithm

	active    *db.Cache[struct{}, *signer]
	verifiers *db.Cache[string, verifier]
	// last saves parsing the active key again each time that the cache is emptied.
	last struct {
		sync.Mutex
		*signer
	}
}

// Open returns the keys. It makes one first if none is active, or if the active
// one has another algorithm and keepActive is false.
func Open(
	ctx context.Context,
	d *db.DB,
	v *vault.Vault,
	events *event.Log,
	now func() time.Time,
	algorithm string,
	keepActive bool,
) (*Keys, error) {
	k := &Keys{
		db:        d,
		vault:     v,
		events:    events,
		now:       now,
		algorithm: jose.SignatureAlgorithm(algorithm),
		active:    db.NewCache[struct{}, *signer](d, topic),
		verifiers: db.NewCache[string, verifier](d, topic),
	}
	return k, d.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, string(topic)); err != nil {
			return err
		}
		var id string
		err := tx.Get(ctx, &id, `SELECT id FROM signing_keys WHERE expires_at IS NULL AND (algorithm = $1 OR $2)`,
			algorithm, keepActive)
		if !errors.Is(err, db.ErrNoRows) {
			return err
		}
		key, sealed, err := k.generate()
		if err != nil {
			return err
		}
		return k.activate(ctx, tx, key, sealed)
	})
}

// Algorithm is what new tokens are signed with.
func (k *Keys) Algorithm() string { return string(k.algorithm) }

// Published lists the keys that tokens may be checked with, the active one
// first. It is never cached, so no replica lacks a key that another signs with.
func (k *Keys) Published(ctx context.Context) (keys []Key, err error) {
	err = k.db.Select(ctx, &keys, `
		SELECT `+columns+` FROM signing_keys WHERE expires_at IS NULL OR expires_at > $1
		ORDER BY expires_at IS NULL DESC, created_at DESC`, k.now())
	return keys, err
}

// Rotate makes a new key the active one.
func (k *Keys) Rotate(ctx context.Context) (Key, error) {
	key, sealed, err := k.generate()
	if err != nil {
		return Key{}, err
	}
	return key, k.db.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, string(topic)); err != nil {
			return err
		}
		if err := k.activate(ctx, tx, key, sealed); err != nil {
			return err
		}
		return k.events.Record(ctx, tx, event.KeyRotated, event.Facts{ID: key.ID})
	})
}

func (k *Keys) generate() (key Key, sealed []byte, err error) {
	var private crypto.Signer
	if k.algorithm == jose.ES256 {
		private, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	} else {
		private, err = rsa.GenerateKey(rand.Reader, rsaBits)
	}
	if err != nil {
		return Key{}, nil, err
	}
	privateDER, privateErr := x509.MarshalPKCS8PrivateKey(private)
	publicDER, publicErr := x509.MarshalPKIXPublicKey(private.Public())
	key = Key{
		ID:        rand.Text()[:16],
		Algorithm: k.algorithm,
		PublicKey: publicDER,
		CreatedAt: db.Stamp(k.now()),
	}
	return key, k.vault.Seal(keyLabel, privateDER), errors.Join(privateErr, publicErr)
}

func (k *Keys) activate(ctx context.Context, tx *db.Tx, key Key, sealed []byte) error {
	// The old key stays for the margin at least: a replica may sign with it for a moment more.
	if _, err := tx.Exec(ctx, `
		UPDATE signing_keys SET expires_at = CASE WHEN needed_until > $1 THEN needed_until ELSE $1 END
		WHERE expires_at IS NULL`, k.now().Add(margin)); err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, `
		INSERT INTO signing_keys (id, algorithm, public_key, sealed_key, created_at, needed_until)
		VALUES ($1, $2, $3, $4, $5, $5)`,
		key.ID, key.Algorithm, key.PublicKey, sealed, key.CreatedAt); err != nil {
		return err
	}
	return tx.Signal(ctx, topic, "")
}
