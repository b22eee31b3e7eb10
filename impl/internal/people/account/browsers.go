package account

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"encoding/hex"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

// A browser gets a mark for each person who signs in with it. A mark opens
// nothing: it only gives the browser's guesses at that person a counter of their own.

const (
	marksCookie = "postern_known"
	// marksLifetime is the longest that browsers keep a cookie.
	marksLifetime = 400 * 24 * time.Hour
	maxMarks      = 10

	markLabel vault.Label = "known browser"
)

// Marks is the value of a browser's cookie: marks with "_" between them.
type Marks string

type relayedKey struct{}

// Relayed returns a context for a guess that a machine passes on for a browser with these marks.
func Relayed(ctx context.Context, marks Marks) context.Context {
	return context.WithValue(ctx, relayedKey{}, marks)
}

// MarksOf returns the marks of the browser that is guessing.
func MarksOf(ctx context.Context) Marks {
	marks, relayed := ctx.Value(relayedKey{}).(Marks)
	if v := visitor.Of(ctx); !relayed && v != nil {
		marks = Marks(v.Cookie(marksCookie))
	}
	const longestMark = 64
	return marks[:min(len(marks), maxMarks*longestMark)]
}

func (m Marks) list() []string {
	return strings.FieldsFunc(string(m), func(r rune) bool { return r == '_' })
}

func (s *Store) mark(identity Identity, epoch, browser string) string {
	proof := s.Vault.Hash(markLabel, identity.Key+"."+epoch+"."+browser)
	return epoch + "." + browser + "." + hex.EncodeToString(proof[:12])
}

func (s *Store) isMarkOf(identity Identity, mark string) bool {
	parts := strings.Split(mark, ".")
	return len(parts) == 3 &&
		subtle.ConstantTimeCompare([]byte(mark), []byte(s.mark(identity, parts[0], parts[1]))) == 1
}

// knownBrowser returns what to count a browser's guesses by, if the person has signed in with it.
func (s *Store) knownBrowser(ctx context.Context, identity Identity) (subject string, known bool) {
	marks := MarksOf(ctx).list()
	at := slices.IndexFunc(marks, func(mark string) bool { return s.isMarkOf(identity, mark) })
	switch {
	case at < 0:
		return "", false
	case strings.HasPrefix(marks[at], strconv.Itoa(identity.Epoch)+"."):
		return marks[at], true
	}
	// Whoever had the old password may have collected any number of marks, so those share one counter.
	return fmt.Sprint(identity.Key, " before ", identity.Epoch), true
}

// markBrowser makes the visitor's browser known for an identity, once the transaction commits.
func (s *Store) markBrowser(ctx context.Context, tx *db.Tx, identity Identity) {
	v, caller := visitor.Of(ctx), access.From(ctx)
	if v == nil || caller.Scheme != access.Anonymous && !caller.ByCookie() {
		return
	}
	others := slices.DeleteFunc(MarksOf(ctx).list(), func(mark string) bool { return s.isMarkOf(identity, mark) })
	fresh := s.mark(identity, strconv.Itoa(identity.Epoch), rand.Text()[:12])
	marks := append([]string{fresh}, others[:min(len(others), maxMarks-1)]...)
	tx.AfterCommit(func() {
		v.SetCookie(&http.Cookie{
			Name:   marksCookie,
			Value:  strings.Join(marks, "_"),
			MaxAge: int(marksLifetime.Seconds()),
		})
	})
}

// Welcome follows a whole sign-in. The browser becomes known, and wrong mailed codes are forgotten.
func (s *Store) Welcome(ctx context.Context, tx *db.Tx, identity Identity) error {
	s.markBrowser(ctx, tx, identity)
	return s.forgiveMailedCodes(ctx, tx, identity)
}
