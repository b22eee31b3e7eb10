package session_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestEveryBranchOfTheLogoutRules(t *testing.T) {
	const (
		path, address               = "POSTERN_DEFAULT_LOGOUT_PATH", "POSTERN_DEFAULT_LOGOUT_URL"
		noSessionPath, noSessionURL = "POSTERN_LOGOUT_NO_SESSION_PATH", "POSTERN_LOGOUT_NO_SESSION_URL"
	)
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://{addr}/id", "POSTERN_REDIRECT_ALLOW": "https://app.example"})
	origin, person := "https://"+s.Addr, s.NewPerson()
	for _, branch := range []struct {
		settings            servertest.Settings
		query               string
		signedIn, signedOut string
	}{
		{nil, "", origin + "/id/login", origin + "/id/login"},
		{nil, "?redirect_path=/a", origin + "/a", origin + "/a"},
		{nil, "?redirect_uri=https://app.example/b", "https://app.example/b", "https://app.example/b"},
		{servertest.Settings{address: "https://far.example/"}, "", "https://far.example/", "https://far.example/"},
		{servertest.Settings{path: "/search"}, "", origin + "/search", origin + "/search"},
		{servertest.Settings{noSessionURL: "https://far.example/none"}, "?logout_url=/a", origin + "/a", "https://far.example/none"},
		{servertest.Settings{noSessionPath: "/none"}, "", origin + "/search", origin + "/none"},
		{servertest.Settings{path: "none", address: "none", noSessionPath: "none", noSessionURL: "none"}, "", "", ""},
	} {
		if branch.settings != nil {
			s.Restart(branch.settings)
		}
		browser := s.SignedIn(person)
		first, second := browser.Send("DELETE", "/authn/session"+branch.query), browser.Send("DELETE", "/authn/session"+branch.query).Is(404)
		if branch.signedIn == "" {
			first.Is(204)
			assert.Equal(t, "existing session not found\n", second.Body)
			continue
		}
		assert.Equal(t, gen.Logout{LogoutURL: branch.signedIn, RedirectURL: branch.signedIn}, probe.Decode[gen.Logout](first.Is(200)))
		assert.Equal(t, branch.signedOut, probe.Decode[gen.Logout](second).LogoutURL)
	}
	browser := s.SignedIn(person)
	browser.Send("DELETE", "/authn/session/"+browser.Cookie("webauthn")).Is(204)
}

func TestOnlyUseExtendsASessionAndOnlyForTwelveHours(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		reader, putter, proxied := s.SignedIn(person), s.SignedIn(person), s.SignedIn(person)
		for elapsed := 25; elapsed < 12*60; elapsed += 25 {
			s.Clock.Advance(25 * time.Minute)
			assert.Equal(t, elapsed == 25, reader.Session().Status == 200)
			remaining := probe.Decode[gen.Session](putter.Send("PUT", "/authn/session").Is(200)).SecondsRemaining
			assert.InDelta(t, 60*min(30, 12*60-elapsed), remaining, 60)
			proxied.Send("GET", "/authn/verify").Is(200)
		}
		s.Clock.Advance(21 * time.Minute)
		putter.Send("PUT", "/authn/session").Is(404)
		proxied.Send("GET", "/authn/verify").Is(401)
		putter.LogIn(person).Is(200)
	})
}

func TestACustomFormIsOfferedAndMayPostFromItsOwnOrigin(t *testing.T) {
	s := servertest.One(t, servertest.Settings{
		"SVC_BASE_URI": "https://localhost:{port}", "POSTERN_SESSION_LOGIN_FORM": "https://forms.example/login.html", "POSTERN_SESSION_COOKIE_DOMAIN": ".localhost",
	})
	s.Send("GET", "/authn/preauth").Is(200, `"redirect_url":"https://forms.example/login.html"`).Lacks("login_form")
	s.Send("GET", "/authn/preauth?do_redirect=true").Is(303)
	assert.Equal(t, "forms.example", s.NewBrowser().Open("/authn/preauth").Left.Host)

	admin := servertest.AdminPerson()
	reply := s.Send("POST", "/authn/session", probe.Form("username", admin.ID, "password", admin.Password),
		probe.Header("Origin", "https://forms.example"), probe.Header("Sec-Fetch-Site", "cross-site")).Is(200)
	assert.Contains(t, reply.Header.Get("Set-Cookie"), "Domain=localhost")

	s.Restart(servertest.Settings{"POSTERN_SESSION_LOGIN_FORM": "/login"})
	s.Send("GET", "/authn/preauth").Is(200, `"redirect_url":"`+s.URL("/login?referrer=%2Fauthn%2Fsession")+`"`)
	s.Send("GET", "/authn/preauth?referrer=/a").Is(200, `"redirect_url":"`+s.URL("/login")+`"`)
}
