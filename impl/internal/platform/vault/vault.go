// Package vault hashes what Postern only compares and encrypts what it must read back.
//
// Its two keys are made once and stored wrapped by the operator's secret key.
// Changing that key therefore rewrites one row, and no hash or ciphertext.
package vault

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"

	"github.com/postern-id/postern/db"
)

// ErrWrongKey means that the database was made with another secret key.
var ErrWrongKey = errors.New("the secret key is not the one that this database was made with")

const (
	keySize  = 32
	keysName = "keys"
)

// Label says what a secret is for. A hash or ciphertext counts only under its own label.
type Label string

// Vault holds the unwrapped keys.
type Vault struct {
	db      *db.DB
	hashKey []byte
	data    cipher.AEAD
}

// Exists reports whether a database already has its keys.
func Exists(ctx context.Context, d *db.DB) (exists bool, err error) {
	err = d.Get(ctx, &exists, `SELECT EXISTS (SELECT 1 FROM vault WHERE name = $1)`, keysName)
	return exists, err
}

// Open unwraps the keys, and makes them in a new database. It may return ErrWrongKey.
func Open(ctx context.Context, d *db.DB, secretKey string) (*Vault, error) {
	keys, err := keep(ctx, d, wrapping(secretKey), keysName, nil, func() ([]byte, error) {
		keys := make([]byte, 2*keySize)
		_, err := rand.Read(keys)
		return keys, err
	})
	if err != nil {
		return nil, err
	}
	return &Vault{db: d, hashKey: keys[:keySize], data: newCipher(keys[keySize:])}, nil
}

// NewSecret returns a random text of 52 letters and digits, which is 256 bits.
func NewSecret() string { return rand.Text() + rand.Text() }

// Hash returns a keyed SHA-256 of a secret. Without the key, a copy of the
// database cannot be used to test guesses, so even short codes are safe.
func (v *Vault) Hash(label Label, secret string) []byte {
	mac := hmac.New(sha256.New, v.hashKey)
	mac.Write([]byte(string(label) + "\x00" + secret))
	return mac.Sum(nil)
}

// Matches reports, in constant time, whether hash is the Hash of secret.
func (v *Vault) Matches(label Label, secret string, hash []byte) bool {
	return hmac.Equal(v.Hash(label, secret), hash)
}

// Seal encrypts with AES-256-GCM.
func (v *Vault) Seal(label Label, plain []byte) []byte {
	return v.data.Seal(nil, nil, plain, []byte(label)) //nolint:gosec // The cipher makes its own random nonce.
}

// Unseal decrypts what Seal made under the same label.
func (v *Vault) Unseal(label Label, sealed []byte) ([]byte, error) {
	plain, err := v.data.Open(nil, nil, sealed, []byte(label))
	if err != nil {
		return nil, fmt.Errorf("decrypt %s: %w", label, err)
	}
	return plain, nil
}

// Keep returns the secret that is stored under name. If there is none, or
// usable rejects it, Keep stores one from generate. All replicas get the same.
func (v *Vault) Keep(
	ctx context.Context, name string, usable func([]byte) bool, generate func() ([]byte, error),
) ([]byte, error) {
	return keep(ctx, v.db, v.data, name, usable, generate)
}

func keep(
	ctx context.Context,
	d *db.DB,
	aead cipher.AEAD,
	name string,
	usable func([]byte) bool,
	generate func() ([]byte, error),
) (plain []byte, err error) {
	err = d.Tx(ctx, func(tx *db.Tx) error {
		if err := tx.Lock(ctx, "vault"); err != nil {
			return err
		}
		plain, err = load(ctx, tx, aead, name)
		if stale := err == nil && usable != nil && !usable(plain); !stale && !errors.Is(err, db.ErrNoRows) {
			return err
		}
		if plain, err = generate(); err != nil {
			return err
		}
		return store(ctx, tx, aead, name, plain)
	})
	return plain, err
}

func load(ctx context.Context, q db.Querier, aead cipher.AEAD, name string) ([]byte, error) {
	var sealed []byte
	if err := q.Get(ctx, &sealed, `SELECT sealed FROM vault WHERE name = $1`, name); err != nil {
		return nil, err
	}
	plain, err := aead.Open(nil, nil, sealed, []byte(name))
	if err != nil {
		return nil, ErrWrongKey
	}
	return plain, nil
}

func store(ctx context.Context, tx *db.Tx, aead cipher.AEAD, name string, plain []byte) error {
	_, err := tx.Exec(ctx,
		`INSERT INTO vault (name, sealed) VALUES ($1, $2) ON CONFLICT (name) DO UPDATE SET sealed = $2`,
		name, aead.Seal(nil, nil, plain, []byte(name))) //nolint:gosec // The cipher makes its own random nonce.
	return err
}

func wrapping(secretKey string) cipher.AEAD {
	return newCipher(must(hkdf.Key(sha256.New, []byte(secretKey), nil, "postern key wrapping", keySize)))
}

func newCipher(key []byte) cipher.AEAD {
	return must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(key))))
}

// must is for constructors that fail only on a wrong key size.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
