package session

import (
	"cmp"
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Unreached marks a sign-in that forward authentication asks for at an address which CheckReach refuses.
// If its visitor is signed in already, sending them back would only bring them here again.
const Unreached = "unreached"

// SendBack readies a signed-in visitor to return to an application that has sent them to sign in. Their cookie
// is set again, since it may date from a narrower domain or path. After Unreached, it is CheckReach first.
func (s *Store) SendBack(ctx context.Context, base weburl.Base, address string, params url.Values) error {
	if params.Has(Unreached) {
		if err := s.CheckReach(base, address); err != nil {
			return err
		}
	}
	cookie, err := s.cookie(ctx)
	if cookie != "" {
		s.setCookie(ctx, cookie)
	}
	return err
}

// CheckReach is Invalid, naming the setting, if browsers do not send the session cookie to an address.
func (s *Store) CheckReach(base weburl.Base, address string) error {
	target, err := url.Parse(base.OnOrigin(address))
	if err != nil {
		return nil // No browser goes there.
	}
	host := weburl.LowerASCII(target.Hostname())
	path := strings.TrimSuffix(cmp.Or(s.CookiePath, base.Prefix()), "/") + "/"
	var cause string
	switch {
	case host != base.Hostname() && (s.CookieDomain == "" || !strings.HasSuffix("."+host, "."+s.CookieDomain)):
		cause = "POSTERN_SESSION_COOKIE_DOMAIN must be a domain above both its host and Postern's"
	case !strings.HasPrefix(target.Path+"/", path):
		cause = "POSTERN_SESSION_COOKIE_PATH must be a path above both its own and Postern's"
	case base.IsSecure() && target.Scheme == "http":
		cause = "it must use https, as SVC_BASE_URI does"
	default:
		return nil
	}
	return fault.New(fault.Invalid,
		"You are signed in, but the application at %s does not get the cookie that says so. "+
			"Tell your administrator: %s.",
		target.Host, cause,
	).Because(errors.New("the session cookie does not reach " + weburl.Origin(target)))
}
