package session

import (
	"errors"
	"fmt"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/returnto"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

// None turns a logout target off.
const None = "none"

// Settings configure the cookie session API.
type Settings struct {
	Returns                  returnto.Origins
	SessionProvider          string
	SessionLoginForm         string
	CookieDomain, CookiePath string
	Logout                   LogoutTargets
}

// LogoutTargets are where DELETE /session sends a person. Each is a path, an address, None or empty.
type LogoutTargets struct {
	DefaultPath, DefaultURL     string
	NoSessionPath, NoSessionURL string
	// These stand in for the request's parameters at an upstream provider's logout.
	RedirectPath, RedirectURI, RedirectName string
}

// Table has the rows that fill s.
func (s *Settings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_REDIRECT_ALLOW",
		Unset:   "Postern's own origin, and those of the pages in these settings",
		Example: "https://app.example.com,https://wiki.example.com",
		Parse:   s.parseOrigins,
		Meaning: "Further origins for a request's `referrer`, `redirect_to` or logout target.",
	}, {
		Name:    "POSTERN_SESSION_PROVIDER",
		Default: "database",
		Parse:   settings.OneOf(&s.SessionProvider, "database", "oauth2"),
		Meaning: "With `oauth2`, `/preauth` sends people to the upstream OIDC provider. " +
			"That needs `POSTERN_UPSTREAM_ALLOW`.",
	}, {
		Name:    "POSTERN_SESSION_LOGIN_FORM",
		Unset:   "none",
		Example: "/login",
		Parse:   settings.Page(&s.SessionLoginForm),
		Meaning: "A form that `/preauth` returns as `redirect_url`. Chaise needs one; `/login` is Postern's own.",
	}, {
		Name:    "POSTERN_SESSION_COOKIE_DOMAIN",
		Unset:   "only Postern's host",
		Example: "example.com",
		Parse:   settings.Text(&s.CookieDomain),
		Meaning: "Sends the session cookie to every host under this domain, for forward authentication.",
	}, {
		Name:    "POSTERN_SESSION_COOKIE_PATH",
		Unset:   "the base address's path",
		Example: "/",
		Parse:   s.parseCookiePath,
		Meaning: "Sends the session cookie to every path under this one.",
	}, {
		Name:    "POSTERN_DEFAULT_LOGOUT_PATH",
		Unset:   "`/login`, unless the next is set",
		Example: "/chaise/search",
		Parse:   orNone(&s.Logout.DefaultPath, settings.Page),
		Meaning: "Where a logout ends. `none` turns this and each of the next three off.",
	}, {
		Name:    "POSTERN_DEFAULT_LOGOUT_URL",
		Unset:   "none",
		Example: "https://www.example.com/",
		Parse:   orNone(&s.Logout.DefaultURL, settings.WebURL),
		Meaning: "The same, on another host.",
	}, {
		Name:    "POSTERN_LOGOUT_NO_SESSION_PATH",
		Unset:   "none",
		Example: "/chaise/search",
		Parse:   orNone(&s.Logout.NoSessionPath, settings.Page),
		Meaning: "Where a logout ends when nobody was signed in.",
	}, {
		Name:    "POSTERN_LOGOUT_NO_SESSION_URL",
		Unset:   "none",
		Example: "https://www.example.com/",
		Parse:   orNone(&s.Logout.NoSessionURL, settings.WebURL),
		Meaning: "The same, on another host.",
	}, {
		Name:    "POSTERN_LOGOUT_REDIRECT_PATH",
		Unset:   "the logout target",
		Example: "/chaise/logout",
		Parse:   settings.Page(&s.Logout.RedirectPath),
		Meaning: "Where the upstream provider sends a person back to after its logout.",
	}, {
		Name:    "POSTERN_LOGOUT_REDIRECT_URI",
		Unset:   "none",
		Example: "https://www.example.com/",
		Parse:   settings.WebURL(&s.Logout.RedirectURI),
		Meaning: "The same, on another host.",
	}, {
		Name:    "POSTERN_LOGOUT_REDIRECT_NAME",
		Unset:   "none",
		Example: "Example",
		Parse:   settings.Text(&s.Logout.RedirectName),
		Meaning: "A name for that place, passed to the provider as `redirect_name`.",
	}}
}

func orNone(field *string, parser func(*string) func(string) error) func(string) error {
	return func(value string) error {
		if strings.EqualFold(strings.TrimSpace(value), None) {
			*field = None
			return nil
		}
		return parser(field)(value)
	}
}

func (s *Settings) parseOrigins(value string) error {
	for _, item := range settings.Items(value) {
		address, err := settings.ParseWebURL(item)
		if err != nil || strings.Trim(address.Path, "/") != "" || strings.ContainsAny(item, "*?#@") {
			return fmt.Errorf("has %q, which is not a scheme and one exact host with no path", item)
		}
		s.Returns = append(s.Returns, weburl.Origin(address))
	}
	return nil
}

func (s *Settings) parseCookiePath(value string) error {
	if s.CookiePath = strings.TrimSpace(value); !strings.HasPrefix(s.CookiePath, "/") {
		return errors.New("must start with /")
	}
	return nil
}

// UsesProvider reports whether /preauth sends people to the upstream OIDC provider.
func (s *Settings) UsesProvider() bool { return s.SessionProvider == "oauth2" }

// Complete allows returns to the pages in the settings, and checks the provider and the cookie.
func (s *Settings) Complete(
	base weburl.Base, pages signin.Settings, provider upstream.OIDCSettings, allow upstream.AllowList,
) error {
	s.Returns = s.Returns.With(base.String(),
		pages.LoginURL, pages.LogoutURL, pages.VerifyURL, pages.RecoverURL, pages.DeleteURL, s.SessionLoginForm)
	if s.Logout.DefaultPath == "" && s.Logout.DefaultURL == "" {
		s.Logout.DefaultPath = "/login"
	}
	s.CookieDomain = strings.ToLower(strings.TrimPrefix(strings.TrimSpace(s.CookieDomain), "."))
	switch {
	case s.UsesProvider() && (provider.Issuer == "" || allow.IsEmpty()):
		return settings.Wrong("POSTERN_SESSION_PROVIDER",
			"is oauth2, which needs OIDC_ISSUER_URI and POSTERN_UPSTREAM_ALLOW")
	case s.CookieDomain != "" && !strings.HasSuffix("."+base.Hostname(), "."+s.CookieDomain):
		return settings.Wrong("POSTERN_SESSION_COOKIE_DOMAIN", "must be the host of SVC_BASE_URI or a domain above it")
	case !strings.HasPrefix(base.Prefix()+"/", strings.TrimSuffix(s.CookiePath, "/")+"/"):
		return settings.Wrong("POSTERN_SESSION_COOKIE_PATH", "must be the path of SVC_BASE_URI or one above it")
	}
	return nil
}
