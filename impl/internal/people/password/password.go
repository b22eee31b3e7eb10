// Package password hashes and checks passwords, a bounded number at a time.
//
// A hash describes itself. New ones are bcrypt, as the identity API's clients
// expect, or Argon2id for a password that is longer than bcrypt can hold.
package password

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"runtime"
	"strings"
	"time"
	"unicode/utf8"

	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/unicode/norm"

	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	// MaxBytes is the limit on a password.
	MaxBytes = 1024

	bcryptMaxBytes = 72
	// bcryptMaxCost keeps an imported hash from holding a core for minutes.
	bcryptMaxCost = 15
	maxWait       = 10 * time.Second
)

// Hasher does the slow work. One hash runs on each core and the rest wait, so
// a flood of sign-ins cannot crowd out other requests or fill the memory.
type Hasher struct {
	// OnCompare, if set, hears of each hash that a password is compared with.
	// It lets a test see the work without timing it.
	OnCompare func(hash string)

	cost  int
	slots chan struct{}
	spare *spareThread
}

// NewHasher returns a Hasher. A cost of 0 means bcrypt's default. With spare, it may change GOMAXPROCS.
func NewHasher(cost int, spare bool) *Hasher {
	if cost == 0 {
		cost = bcrypt.DefaultCost
	}
	h := &Hasher{cost: cost, slots: make(chan struct{}, min(runtime.GOMAXPROCS(0), runtime.NumCPU()))}
	if spare {
		h.spare = &spareThread{}
	}
	return h
}

// Check says, in words that follow a field's name, why a password cannot be set.
func Check(plain string) error {
	switch {
	case plain == "":
		return errors.New("is required")
	case len(plain) > MaxBytes:
		return fmt.Errorf("is over the limit of %d bytes", MaxBytes)
	case !utf8.ValidString(plain) || strings.ContainsRune(plain, 0):
		return errors.New("must be UTF-8 text with no NUL character")
	}
	return nil
}

// Hash hashes a password that has passed Check. It is Unavailable under overload.
func (h *Hasher) Hash(ctx context.Context, plain string) (string, error) {
	if err := h.acquire(ctx); err != nil {
		return "", err
	}
	defer h.release()
	plain = norm.NFC.String(plain)
	if len(plain) > bcryptMaxBytes {
		return newArgon2(plain).String(), nil
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(plain), h.cost)
	return string(hash), err
}

// Verify reports whether a password fits a hash. An empty hash fits nothing,
// but takes as long to say so. It is Unavailable under overload.
func (h *Hasher) Verify(ctx context.Context, hash, plain string) (bool, error) {
	if err := h.acquire(ctx); err != nil {
		return false, err
	}
	defer h.release()
	possible := hash != "" && Check(plain) == nil
	if !possible {
		hash = fmt.Sprintf("$2a$%02d$%s", h.cost, strings.Repeat(".", 53))
	}
	// An imported hash may be of the password as it was typed.
	normal := norm.NFC.String(plain)
	return (h.matches(hash, normal) || normal != plain && h.matches(hash, plain)) && possible, nil
}

func (h *Hasher) matches(hash, plain string) bool {
	if h.OnCompare != nil {
		h.OnCompare(hash)
	}
	if parsed, err := parseArgon2(hash); err == nil {
		return parsed.matches(plain)
	}
	// bcrypt would ignore what follows its limit.
	return bcrypt.CompareHashAndPassword([]byte(hash), []byte(plain)) == nil && len(plain) <= bcryptMaxBytes
}

var bcryptHash = regexp.MustCompile(`^\$2[aby]\$\d\d\$[./A-Za-z0-9]{53}$`)

// CheckHash says, in words that follow a field's name, why Verify could not use a hash.
func CheckHash(hash string) error {
	if strings.HasPrefix(hash, "$argon2") {
		_, err := parseArgon2(hash)
		return err
	}
	cost, err := bcrypt.Cost([]byte(hash))
	switch {
	case err != nil || !bcryptHash.MatchString(hash):
		return errors.New("is not a bcrypt ($2a$, $2b$, $2y$) or Argon2 ($argon2id$, $argon2i$) hash")
	case cost > bcryptMaxCost:
		return fmt.Errorf("has a bcrypt cost over the limit of %d", bcryptMaxCost)
	}
	return nil
}

func (h *Hasher) acquire(ctx context.Context) error {
	select {
	case h.slots <- struct{}{}:
		h.spare.begin(cap(h.slots))
		return nil
	case <-ctx.Done():
	case <-time.After(maxWait):
	}
	return &fault.Error{
		Kind:       fault.Unavailable,
		Message:    "Too many passwords are waiting to be checked. Try again shortly.",
		RetryAfter: maxWait,
	}
}

func (h *Hasher) release() {
	h.spare.end()
	<-h.slots
}
