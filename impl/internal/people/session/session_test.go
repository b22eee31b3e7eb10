package session_test

import (
	"errors"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func withCookies(values ...string) probe.Option {
	return probe.Header("Cookie", "webauthn="+strings.Join(values, "; webauthn="))
}

func TestOfSeveralCookiesTheLiveOneCountsUnlessTwoPeopleHaveOne(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		ann, bob := s.NewPerson(), s.NewPerson()
		anns, annsOther, bobs := s.SignedIn(ann).Cookie("webauthn"), s.SignedIn(ann).Cookie("webauthn"), s.SignedIn(bob).Cookie("webauthn")
		for _, cookies := range [][]string{{"dead", anns}, {anns, "dead"}, {anns, anns}, {anns, annsOther}} {
			s.Send("GET", "/authn/session", withCookies(cookies...)).Is(200, ann.ID)
			s.Send("GET", "/account", withCookies(cookies...)).Is(200, ann.ID)
		}
		s.Send("GET", "/authn/session", withCookies(anns, bobs)).Is(404)
		s.Send("GET", "/authn/verify", withCookies(bobs, "dead", anns)).Is(401)
		s.Send("GET", "/account", withCookies(bobs, anns)).Is(303)

		s.Send("DELETE", "/authn/session", withCookies(anns, annsOther)).Is(200)
		for _, cookie := range []string{anns, annsOther} {
			s.Send("GET", "/authn/session", withCookies(cookie)).Is(404)
		}
	})
}

// namedJar keeps cookies as if the server at 127.0.0.1 were id.example.com.
type namedJar struct{ *cookiejar.Jar }

func onHost(host string, address *url.URL) *url.URL {
	return &url.URL{Scheme: address.Scheme, Host: host, Path: address.Path}
}

func (j namedJar) SetCookies(address *url.URL, cookies []*http.Cookie) {
	j.Jar.SetCookies(onHost("id.example.com", address), cookies)
}

func (j namedJar) Cookies(address *url.URL) []*http.Cookie {
	return j.Jar.Cookies(onHost("id.example.com", address))
}

func (j namedJar) sessionCookies(host string) (values []string) {
	for _, cookie := range j.Jar.Cookies(&url.URL{Scheme: "http", Host: host, Path: "/"}) {
		if cookie.Name == "webauthn" {
			values = append(values, cookie.Value)
		}
	}
	return values
}

func TestABrowserFollowsAChangeOfTheCookiesDomain(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "http://{addr}", "TRUST_PROXY": "127.0.0.1"})
	person, browser := s.NewPerson(), s.NewBrowser()
	plain, err := cookiejar.New(nil)
	require.NoError(t, err)
	jar := namedJar{plain}
	browser.HTTP.Jar = jar
	useDomain := func(domain string) {
		s.Restart(servertest.Settings{
			"SVC_BASE_URI": "http://id.example.com", "POSTERN_SESSION_COOKIE_DOMAIN": domain, "POSTERN_REDIRECT_ALLOW": "http://wiki.example.com",
		})
	}
	useDomain("")
	browser.LogIn(person).Is(200)

	useDomain("example.com")
	require.Empty(t, jar.sessionCookies("wiki.example.com"))
	browser.Send("GET", "/login?referrer=http://wiki.example.com/").Is(303)
	require.Len(t, jar.sessionCookies("wiki.example.com"), 1, "or the application would send the browser round again")
	browser.Session().Is(200)
	assert.Len(t, jar.sessionCookies("id.example.com"), 1)

	for _, domain := range []string{"", "example.com"} {
		s.Clock.Advance(time.Hour)
		useDomain(domain)
		browser.LogIn(person).Is(200)
		browser.Session().Is(200)
		assert.Len(t, jar.sessionCookies("id.example.com"), 1, domain)
		assert.Equal(t, domain != "", len(jar.sessionCookies("wiki.example.com")) == 1)
	}
}

func TestSigningInEndsAnotherPersonsSessionInThatBrowser(t *testing.T) {
	s := servertest.One(t)
	browser := s.SignedIn(s.NewPerson())
	earlier := browser.Cookie("webauthn")
	browser.Open("/login").SignIn(s.NewPerson()).Is(200)
	s.Send("GET", "/authn/session", withCookies(earlier)).Is(404)
}

func TestALogoutEndsItsGrantsEvenAfterTheSessionHasExpired(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person, lasting := s.NewPerson(), s.NewWebClient()
		client := s.NewWebClient(func(c *probe.WebClient) {
			c.OpenIDConnect = &configuration.OpenIDConnect{DeleteTokensOnLogout: new(true)}
		})
		for name, logOut := range map[string]func(browser *probe.Browser, byHint string){
			"by the hint":        func(_ *probe.Browser, byHint string) { s.NewBrowser().Open(byHint) },
			"with no hint":       func(browser *probe.Browser, _ string) { browser.Open("/oauth/v1/logout") },
			"at the page":        func(browser *probe.Browser, _ string) { browser.Open("/logout").Is(200, "You are signed out") },
			"by the session API": func(browser *probe.Browser, _ string) { browser.Send("DELETE", "/authn/session").Is(404) },
			"from a later session": func(browser *probe.Browser, byHint string) {
				browser.LogIn(person).Is(200)
				browser.Open(byHint).Submit()
			},
		} {
			browser, flow, other := s.SignedIn(person), client.NewFlow(), lasting.NewFlow()
			tokens, kept := flow.Finish(browser.Open(flow.URL)), other.Finish(browser.Open(other.URL))
			s.Clock.Advance(time.Hour)
			s.Must(s.DB().Sweep(s.Ctx, s.Clock.Now()))
			require.True(t, client.Active(tokens.Refresh))

			logOut(browser, "/oauth/v1/logout?id_token_hint="+tokens.ID)
			assert.False(t, client.Active(tokens.Refresh), name)
			assert.True(t, lasting.Active(kept.Refresh), name)
		}
	})
}

func TestACookieThatWasReplacedCannotEndItsSession(t *testing.T) {
	s := servertest.One(t)
	person := s.NewPerson()
	browser := s.SignedIn(person)
	replaced := browser.Cookie("webauthn")
	browser.Open("/login").SignIn(person)
	s.Send("DELETE", "/authn/session", withCookies(replaced)).Is(404)
	browser.Session().Is(200)
}

func TestALogoutByATokenThatItEndsGoesThrough(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		client := s.NewWebClient(probe.WithScopes("logout:identity"), func(c *probe.WebClient) {
			c.OpenIDConnect = &configuration.OpenIDConnect{DeleteTokensOnLogout: new(true)}
		})
		tokens := client.SignIn(person, "scope", "openid logout:identity")
		s.Clock.Advance(40 * time.Minute)
		s.Must(s.DB().Sweep(s.Ctx, s.Clock.Now()))

		later := s.SignedIn(person)
		challenge := later.Open("/oauth/v1/logout?id_token_hint=" + tokens.ID).Param("logout_challenge")
		s.Send("POST", "/identities/logout", probe.Bearer(tokens.Access), probe.JSON(`{"challenge":"`+challenge+`"}`)).Is(200)
		later.Session().Is(404)
		assert.False(t, client.Active(tokens.Refresh))
	})
}

func TestTwoBrowsersCanSwapAccountsAtOnce(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	ann, bob := s.NewPerson(), s.NewPerson()
	anns, bobs := s.SignedIn(ann).Open("/login"), s.SignedIn(bob).Open("/login")
	s.Stall(func(tx *db.Tx) error {
		var keys []string
		return errors.Join(tx.Select(s.Ctx, &keys, `SELECT key FROM identities`), session.HoldOwners(s.Ctx, tx, keys...))
	}, func() { anns.SignIn(bob).Is(200, bob.ID) }, func() { bobs.SignIn(ann).Is(200, ann.ID) })
}
