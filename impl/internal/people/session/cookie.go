package session

import (
	"context"
	"crypto/rand"
	"encoding/base32"
	"net/http"
	"slices"
	"strings"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	cookieLabel vault.Label = "session cookie"
	keyLabel    vault.Label = "session key in its cookie"
	// maxCookies bounds the look-ups that one request can ask for.
	maxCookies   = 8
	secretLength = 26
)

var lettersAndDigits = base32.StdEncoding.WithPadding(base32.NoPadding)

// newCookie is a secret and the session's sealed key. With that, a logout still
// finds the session's grants after the session has expired and its row is gone.
func (s *Store) newCookie(key string) string {
	return rand.Text()[:secretLength] + lettersAndDigits.EncodeToString(s.Vault.Seal(keyLabel, []byte(key)))
}

// keyIn returns the key in a cookie, or "".
func (s *Store) keyIn(cookie string) string {
	sealed, _ := lettersAndDigits.DecodeString(cookie[min(len(cookie), secretLength):])
	key, _ := s.Vault.Unseal(keyLabel, sealed)
	return string(key)
}

// cookies returns the visitor's session cookies. After a change of the cookie's
// domain or path a browser has several, and a neighbouring host can add its own.
func cookies(ctx context.Context) []string {
	values := visitor.Of(ctx).Cookies(visitor.SessionCookie)
	if len(values) > maxCookies {
		return nil
	}
	for i := range values {
		values[i], _, _ = strings.Cut(values[i], "|") // DERIVA's clients may add to the value.
	}
	return values
}

// held is a live session and the visitor's cookie for it.
type held struct {
	Session
	cookie string
}

// heldSessions returns the sessions of all the visitor's cookies, the latest sign-in first.
func (s *Store) heldSessions(ctx context.Context, q db.Querier) (all []held, err error) {
	for _, cookie := range cookies(ctx) {
		found, err := s.find(ctx, q, `cookie_hash = $1`, s.Vault.Hash(cookieLabel, cookie))
		if err != nil {
			return nil, err
		}
		if found != nil {
			all = append(all, held{*found, cookie})
		}
	}
	slices.SortFunc(all, func(a, b held) int { return b.opened().Compare(a.opened()) })
	return all, nil
}

// cookie returns the one of the visitor's cookies that counts, or "". If there are
// several, it tidies them up. With one, it asks the database nothing.
func (s *Store) cookie(ctx context.Context) (string, error) {
	v := visitor.Of(ctx)
	if !v.HasCopies(visitor.SessionCookie) {
		return strings.Join(cookies(ctx), ""), nil
	}
	live, err := s.heldSessions(ctx, s.DB)
	ofAnother := func(other held) bool { return other.IdentityKey != live[0].IdentityKey }
	if err != nil || slices.ContainsFunc(live, ofAnother) {
		return "", err // One may have been planted, and nothing says which.
	}
	var cookie string
	if len(live) > 0 {
		cookie = live[0].cookie
	}
	if v.ClearCopies(s.scoped("")) {
		s.setCookie(ctx, cookie)
	}
	return cookie, nil
}

// CookieHash is what the visitor's session is found by, or nil if no cookie of theirs counts.
func (s *Store) CookieHash(ctx context.Context) ([]byte, error) {
	cookie, err := s.cookie(ctx)
	if cookie == "" {
		return nil, err
	}
	return s.Vault.Hash(cookieLabel, cookie), nil
}

func (s *Store) scoped(value string) http.Cookie {
	return http.Cookie{Name: visitor.SessionCookie, Value: value, Domain: s.CookieDomain, Path: s.CookiePath}
}

func (s *Store) setCookie(ctx context.Context, value string) {
	visitor.Of(ctx).SetCookie(new(s.scoped(value)))
}

// After returns the session that the visitor has once they get a reply with these headers.
func (s *Store) After(ctx context.Context, reply http.Header) (*Session, error) {
	for _, line := range slices.Backward(reply.Values("Set-Cookie")) {
		if set, err := http.ParseSetCookie(line); err == nil && set.Name == visitor.SessionCookie && set.Value != "" {
			found, err := s.find(ctx, s.DB, `cookie_hash = $1`, s.Vault.Hash(cookieLabel, set.Value))
			return s.admitted(ctx, found, err)
		}
	}
	return s.Current(ctx)
}
