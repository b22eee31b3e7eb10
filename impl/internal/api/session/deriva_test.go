package session_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestASignInFromPreauthWithNoReferrerEndsAtTheSession(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	for name, settings := range map[string][]servertest.Settings{
		"no form":      nil,
		"its own form": {{"POSTERN_SESSION_LOGIN_FORM": "/login"}},
		"under a path": {{"POSTERN_SESSION_LOGIN_FORM": "/login", "SVC_BASE_URI": "https://{addr}/id"}},
		"a provider":   {provider.Settings(), throughProvider},
	} {
		t.Run(name, func(t *testing.T) {
			s := servertest.One(t, settings...)
			person := s.NewPerson()
			for _, mount := range []string{"/authn", "/ermrest/authn", ""} {
				starts := []func(*probe.Browser) string{func(*probe.Browser) string { return mount + "/preauth" }}
				if settings != nil { // A client that asks for JSON is given an address to open.
					starts = append(starts, func(b *probe.Browser) string {
						return *probe.Decode[gen.Preauth](b.Send("GET", mount+"/preauth").Is(200)).RedirectURL
					})
				}
				for _, start := range starts {
					browser := provider.Browser(s)
					browser.Send("GET", "/preauth?referrer=/abandoned").Is(200)
					end := browser.Open(start(browser))
					if end.AsksForPassword() {
						end = end.SignIn(person)
					}
					assert.Equal(t, s.URL(mount+"/session"), end.Request.URL.String())
					end.Is(200, "seconds_remaining")
					browser.Open(mount+"/preauth").Is(200, "seconds_remaining")
				}
			}
		})
	}
}

// The test runs the settings and the snippet in the manual.
func TestChromiumSignsInOnADERIVAHostThatProxiesOnlyAuthn(t *testing.T) {
	servertest.NeedsEverything(t)
	const heading = "On a DERIVA host"
	front := servertest.FreeAddr(t)
	host, settings := "http://"+front, servertest.Settings{}
	for line := range strings.Lines(strings.ReplaceAll(fromManual(t, heading, "sh"), "https://deriva.example.org", host)) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), "=")
		settings[name] = value
	}
	delete(settings, "PORT")
	s := servertest.One(t, settings)
	application := `location / { default_type text/plain; return 200 "$uri with $cookie_webauthn"; }`
	startNginx(t, s, front, strings.ReplaceAll(fromManual(t, heading, "nginx"), "127.0.0.1:3000", s.Addr)+application)
	person, browser := s.NewPerson(), servertest.OpenChromium(t)
	signIn := func(address string) {
		browser.Open(address)
		browser.Fill("username", person.ID, "password", person.Password)
		browser.Press("Sign in")
	}
	shown := func(into any) {
		_, text, _ := strings.Cut(browser.Text(), "{") // Chromium has words of its own around JSON.
		require.NoError(t, json.NewDecoder(strings.NewReader("{"+text)).Decode(into), text)
	}

	// As deriva-auth does.
	signIn(host + "/authn/preauth")
	var session gen.Session
	shown(&session)
	assert.Equal(t, person.ID, session.Client.ID)
	assert.Equal(t, host+"/authn/session", browser.Location())
	browser.Open(host + "/authn/logout")
	browser.Press("Sign out")

	// As Chaise does.
	way := probe.Decode[gen.Preauth](s.Send("GET", host+"/authn/preauth?referrer=/chaise/login/").Is(200))
	browser.Open(host + "/authn/preauth?referrer=/chaise/login/") // For the cookie that its own request gets.
	signIn(*way.RedirectURL)
	assert.Regexp(t, `^/chaise/login/ with \w{24,}$`, browser.Text())
}
