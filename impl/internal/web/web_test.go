package web_test

import (
	"io"
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

const oddName = `<b>"Ünï"</b>`

func TestChromiumSignsInConsentsAndSignsOut(t *testing.T) {
	s := servertest.One(t)
	browser := servertest.OpenChromium(t)
	callback := s.Serve(func(string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "The application") })
	})
	person := s.NewPerson()
	client := s.NewWebClient(probe.Public, probe.WithConsent, probe.WithHooks(s.NewHook("CUSTOMIZE_TOKEN", `{"additionalClaims":{"plan":"gold"}}`)),
		func(c *probe.WebClient) { c.Name, c.RedirectURL = oddName, &callback })
	flow := client.NewFlow("redirect_uri", callback)

	browser.Open(flow.URL)
	browser.Look("login", "Sign in", oddName)
	browser.Fill("username", person.ID, "password", "wrong")
	browser.Press("Sign in")
	browser.Look("login-wrong", "is wrong")
	browser.Fill("password", person.Password)
	browser.Press("Sign in")
	browser.Look("consent", oddName, "See your name")
	browser.Press("Allow")

	arrived, err := url.Parse(browser.Location())
	require.NoError(t, err)
	tokens := flow.Exchange(arrived.Query().Get("code"), "redirect_uri", callback).Tokens()
	assert.Subset(t, s.Claims(tokens.Access), probe.Object{"sub": person.ID, "plan": "gold"})

	browser.Open(s.URL("/oauth/v1/logout"))
	browser.Look("logout", "Sign out?")
	browser.Press("Sign out")
	browser.Look("signed-out", "You are signed out")
	browser.Open(client.NewFlow("redirect_uri", "https://other.example/").URL)
	browser.Look("error", "redirect_uri")
}

func TestFormsAreRefusedWithoutTheirTokenOrFromAnotherSite(t *testing.T) {
	s := servertest.One(t)
	browser, admin := s.NewBrowser(), servertest.AdminPerson()
	own := browser.Open("/login").Form().Values.Get("csrf_token")
	foreign := s.NewBrowser().Open("/login").Form().Values.Get("csrf_token")
	post := func(token string, options ...probe.Option) probe.Reply {
		return browser.Send("POST", "/login", append(options, probe.Form("csrf_token", token, "username", admin.ID, "password", admin.Password))...)
	}
	post("").Is(403)
	post(foreign).Is(403)
	post(own, probe.Header("Origin", "https://other.example")).Is(403)
	post(own, probe.Header("Sec-Fetch-Site", "same-site")).Is(403)
	post(own, probe.Header("Origin", s.BaseURL)).Is(303)
}

func TestPagesForbidScriptsAndFrames(t *testing.T) {
	s := servertest.One(t)
	for path, status := range map[string]int{"/login": 200, "/logout": 200, "/no-such-page": 404, "/oauth/v1/authorize": 400, "/login?login_challenge=%00": 400} {
		page := s.Send("GET", path).Is(status).Lacks("<script", "style=")
		assert.Contains(t, page.Header.Get("Content-Security-Policy"), "default-src 'none'", path)
		assert.Contains(t, page.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'", path)
	}
}

func TestEachSignInSetsANewCookie(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		browser, thief := s.NewBrowser(), s.NewBrowser()
		browser.Open("/").SignIn(servertest.AdminPerson()).Is(200, "Administrator")
		before := browser.Cookie("webauthn")
		browser.Open(s.NewWebClient().NewFlow("prompt", "login").URL).SignIn(servertest.AdminPerson())

		assert.NotEqual(t, before, browser.Cookie("webauthn"))
		thief.Send("GET", "/logout", probe.Header("Cookie", "webauthn="+before)).Is(200, "You are signed out")
		assert.Equal(t, 1, s.Count("sessions"))
	})
}
