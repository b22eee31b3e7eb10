package password_test

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/bcrypt"

	"github.com/postern-id/postern/impl/internal/people/password"
)

func TestHashesFromElsewhereVerify(t *testing.T) {
	const plain = "cafe\u0301" // not normalised by whoever hashed it
	made, err := bcrypt.GenerateFromPassword([]byte(plain), bcrypt.MinCost)
	require.NoError(t, err)
	encode := base64.RawStdEncoding.EncodeToString
	salt := []byte("sixteen byte salt")
	hasher := password.NewHasher(bcrypt.MinCost, false)
	for _, hash := range []string{
		"$2a$" + string(made[4:]), "$2b$" + string(made[4:]), "$2y$" + string(made[4:]),
		"$argon2id$v=19$m=65536,t=4,p=1$" + encode(salt) + "$" + encode(argon2.IDKey([]byte(plain), salt, 4, 65536, 1, 32)),
		"$argon2i$v=19$m=64,t=1,p=2$" + encode(salt) + "$" + encode(argon2.Key([]byte(plain), salt, 1, 64, 2, 16)),
	} {
		require.NoError(t, password.CheckHash(hash))
		for typed, want := range map[string]bool{plain: true, "cafe": false} {
			got, err := hasher.Verify(t.Context(), hash, typed)
			require.NoError(t, err)
			assert.Equal(t, want, got, "%s with %s", typed, hash)
		}
	}
}

func TestUnusableHashesAreRefused(t *testing.T) {
	const tail = "$c2l4dGVlbiBieXRlIHNhbHQ$c2l4dGVlbiBieXRlIHN1bQ"
	for _, hash := range []string{
		"plain text", "$2a$10$short", "$2x$10$" + strings.Repeat("a", 53), "$2a$31$" + strings.Repeat("a", 53),
		"$argon2d$v=19$m=64,t=1,p=1" + tail, "$argon2id$v=16$m=64,t=1,p=1" + tail, "$argon2id$v=19$m=64,t=0,p=1" + tail, "$argon2id$v=19$m=4194304,t=1,p=1" + tail,
	} {
		assert.Error(t, password.CheckHash(hash), hash)
	}
}
