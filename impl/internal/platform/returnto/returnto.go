// Package returnto checks the addresses that a request asks to be sent back to.
package returnto

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"unicode"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const maxURL = 4096

// Origins are those that a request may ask to be sent back to.
type Origins []string

// Check is Invalid, naming the field, unless an address is a path or is on one of the origins.
func (o Origins) Check(field, address string) error {
	// Browsers read a backslash as a slash and skip tabs and line breaks, so /\a and /<tab>/a leave the site.
	beforeQuery, _, _ := strings.Cut(address, "?")
	parsed, err := url.Parse(address)
	switch {
	case len(address) > maxURL:
		return fault.Field(field, "is over the limit of %d characters", maxURL)
	case err != nil || strings.ContainsFunc(address, unicode.IsControl) || strings.Contains(beforeQuery, `\`):
	case strings.HasPrefix(address, "/") && !strings.HasPrefix(address, "//"):
		return nil
	case parsed.User == nil && slices.Contains(o, weburl.Origin(parsed)):
		return nil
	}
	refusal := fault.From(fault.Field(field,
		"must be a path, or an address on Postern's own origin or one in POSTERN_REDIRECT_ALLOW"))
	if origin, unlisted := o.Unlisted(address); unlisted {
		refusal.Cause = fmt.Errorf("%s is not in POSTERN_REDIRECT_ALLOW", origin)
	}
	return refusal
}

// Unlisted returns the origin of a web address, and whether a setting would have to name it.
func (o Origins) Unlisted(address string) (origin string, unlisted bool) {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Host == "" || len(parsed.Host) > fault.MaxName ||
		parsed.Scheme != "http" && parsed.Scheme != "https" {
		return "", false
	}
	origin = weburl.Origin(parsed)
	return origin, !slices.Contains(o, origin)
}

// With returns the origins and those of some trusted addresses. Paths among them are skipped.
func (o Origins) With(addresses ...string) Origins {
	o = slices.Clone(o)
	for _, address := range addresses {
		if parsed, err := url.Parse(address); err == nil && parsed.Host != "" {
			o = append(o, weburl.Origin(parsed))
		}
	}
	return o
}

const referrerCookie = "webauthn2_referrer"

// Remember keeps a checked address in the visitor's browser until they have signed in. An empty one forgets it.
func (o Origins) Remember(ctx context.Context, address string) {
	if v := visitor.Of(ctx); address != "" || v.Cookie(referrerCookie) != "" {
		v.SetCookie(&http.Cookie{Name: referrerCookie, Value: url.QueryEscape(address)})
	}
}

// Remembered returns what Remember kept, or "". It checks the address again: a neighbouring host can set cookies.
func (o Origins) Remembered(ctx context.Context) string {
	address, err := url.QueryUnescape(visitor.Of(ctx).Cookie(referrerCookie))
	if err != nil || o.Check("", address) != nil {
		return ""
	}
	return address
}
