package signing

import (
	"context"
	"crypto/x509"
	"errors"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/postern-id/postern/db"
)

// Type is a JWT's typ header. It keeps one kind of token from passing as another.
type Type string

// The types that Postern signs.
const (
	AccessToken Type = "at+jwt" // RFC 9068
	Plain       Type = "JWT"
)

// ErrInvalid means that a text is not a JWT of the wanted type under a published key.
var ErrInvalid = errors.New("not a JWT that this issuer signed")

type signer struct {
	id     string
	byType map[Type]jose.Signer
	// neededUntil is a time, in Unix seconds, that the key's row is known to cover.
	neededUntil atomic.Int64
}

// Sign signs claims that expire at the given time. Call it outside a transaction.
func (k *Keys) Sign(ctx context.Context, typ Type, claims []byte, expires time.Time) (string, error) {
	active, err := k.active.Get(struct{}{}, func() (*signer, error) { return k.loadSigner(ctx) })
	if err != nil {
		return "", err
	}
	if expires.Unix() >= active.neededUntil.Load() {
		until := expires.Add(margin)
		if _, err := k.db.Exec(ctx, `
			UPDATE signing_keys SET needed_until = $2,
			expires_at = CASE WHEN expires_at < $2 THEN $2 ELSE expires_at END
			WHERE id = $1 AND needed_until < $2`, active.id, until); err != nil {
			return "", err
		}
		active.neededUntil.Store(until.Unix())
	}
	signed, err := active.byType[typ].Sign(claims)
	if err != nil {
		return "", err
	}
	return signed.CompactSerialize()
}

func (k *Keys) loadSigner(ctx context.Context) (*signer, error) {
	var row struct {
		Key
		Sealed []byte `db:"sealed_key"`
	}
	const active = `SELECT ` + columns + `, sealed_key FROM signing_keys WHERE expires_at IS NULL`
	if err := k.db.Get(ctx, &row, active); err != nil {
		return nil, err
	}
	k.last.Lock()
	defer k.last.Unlock()
	if k.last.signer != nil && k.last.id == row.ID {
		return k.last.signer, nil
	}
	der, err := k.vault.Unseal(keyLabel, row.Sealed)
	if err != nil {
		return nil, err
	}
	private, err := x509.ParsePKCS8PrivateKey(der)
	if err != nil {
		return nil, err
	}
	loaded := &signer{id: row.ID, byType: map[Type]jose.Signer{}}
	key := jose.SigningKey{Algorithm: row.Algorithm, Key: jose.JSONWebKey{Key: private, KeyID: row.ID}}
	for _, typ := range []Type{AccessToken, Plain} {
		options := new(jose.SignerOptions).WithType(jose.ContentType(typ))
		if loaded.byType[typ], err = jose.NewSigner(key, options); err != nil {
			return nil, err
		}
	}
	k.last.signer = loaded
	return loaded, nil
}

type verifier struct {
	key     jose.JSONWebKey
	expires time.Time
}

// Verify returns the claims of a JWT, without looking at them. It can fail with ErrInvalid.
func (k *Keys) Verify(ctx context.Context, typ Type, token string) ([]byte, error) {
	signed, err := jose.ParseSignedCompact(token, []jose.SignatureAlgorithm{jose.RS256, jose.ES256})
	if err != nil {
		return nil, ErrInvalid
	}
	header := signed.Signatures[0].Protected
	if header.ExtraHeaders[jose.HeaderType] != string(typ) {
		return nil, ErrInvalid
	}
	key, err := k.publishedKey(ctx, header.KeyID)
	if err != nil {
		return nil, err
	}
	claims, err := signed.Verify(key)
	if err != nil {
		return nil, ErrInvalid
	}
	return claims, nil
}

// publishedKey can fail with ErrInvalid.
func (k *Keys) publishedKey(ctx context.Context, id string) (jose.JSONWebKey, error) {
	found, err := k.verifiers.Get(id, func() (verifier, error) {
		var key Key
		if err := k.db.Get(ctx, &key, `SELECT `+columns+` FROM signing_keys WHERE id = $1`, id); err != nil {
			return verifier{}, err
		}
		public, err := key.JWK()
		return verifier{public, key.ExpiresAt.Time}, err
	})
	if errors.Is(err, db.ErrNoRows) || !found.expires.IsZero() && k.now().After(found.expires) {
		return jose.JSONWebKey{}, ErrInvalid
	}
	return found.key, err
}
