package password

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

// The limits keep an imported hash from taking the machine's memory or time.
const (
	argon2MaxKiB    = 256 << 10
	argon2MaxPasses = 32
)

// argon2Hash is a hash in the PHC string format.
type argon2Hash struct {
	variant           string
	memoryKiB, passes uint32
	threads           uint8
	salt, sum         []byte
}

// newArgon2 uses OWASP's memory size, and enough passes to take about as long as bcrypt.
func newArgon2(plain string) argon2Hash {
	h := argon2Hash{
		variant:   "argon2id",
		memoryKiB: 19 << 10,
		passes:    4,
		threads:   1,
		salt:      make([]byte, 16),
	}
	_, _ = rand.Read(h.salt)
	h.sum = h.derive(plain, 32)
	return h
}

func parseArgon2(text string) (h argon2Hash, err error) {
	malformed := errors.New("is not an Argon2 hash of the form $argon2id$v=19$m=…,t=…,p=…$salt$hash")
	parts := strings.Split(text, "$")
	if len(parts) != 6 || parts[1] != "argon2id" && parts[1] != "argon2i" || parts[2] != "v=19" {
		return h, malformed
	}
	h.variant = parts[1]
	_, badCosts := fmt.Sscanf(parts[3], "m=%d,t=%d,p=%d", &h.memoryKiB, &h.passes, &h.threads)
	salt, badSalt := base64.RawStdEncoding.DecodeString(strings.TrimRight(parts[4], "="))
	sum, badSum := base64.RawStdEncoding.DecodeString(strings.TrimRight(parts[5], "="))
	h.salt, h.sum = salt, sum
	switch {
	case errors.Join(badCosts, badSalt, badSum) != nil || h.passes == 0 || h.threads == 0 ||
		len(salt) < 8 || len(sum) < 12 || len(sum) > 128:
		return h, malformed
	case h.memoryKiB > argon2MaxKiB || h.passes > argon2MaxPasses:
		return h, fmt.Errorf("has Argon2 costs over the limits of m=%d and t=%d", argon2MaxKiB, argon2MaxPasses)
	}
	return h, nil
}

func (h argon2Hash) String() string {
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf("$%s$v=19$m=%d,t=%d,p=%d$%s$%s",
		h.variant, h.memoryKiB, h.passes, h.threads, encode(h.salt), encode(h.sum))
}

func (h argon2Hash) matches(plain string) bool {
	return subtle.ConstantTimeCompare(h.derive(plain, uint32(len(h.sum))), h.sum) == 1 //nolint:gosec // At most 128.
}

func (h argon2Hash) derive(plain string, size uint32) []byte {
	if h.variant == "argon2i" {
		return argon2.Key([]byte(plain), h.salt, h.passes, h.memoryKiB, h.threads, size)
	}
	return argon2.IDKey([]byte(plain), h.salt, h.passes, h.memoryKiB, h.threads, size)
}
