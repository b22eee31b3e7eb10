package session_test

import (
	"net/url"
	"path/filepath"
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	gen "github.com/postern-id/postern/gen/session"
	"github.com/postern-id/postern/impl/internal/servertest"
)

var throughProvider = servertest.Settings{"POSTERN_SESSION_PROVIDER": "oauth2", "POSTERN_UPSTREAM_ALLOW": "example.com"}

func TestAnUpstreamPersonIsNotTheLocalOneWithTheirAddress(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings(), throughProvider)
	local := s.NewPerson()
	provider.QueueUser(&mockoidc.MockUser{Subject: local.ID, Email: local.Email, EmailVerified: true, Groups: []string{"admins"}})

	browser := provider.Browser(s)
	way := probe.Decode[gen.Preauth](browser.Send("GET", "/ermrest/authn/preauth?referrer=/authn/session").Is(200))
	assert.Equal(t, "oauth2", way.AuthenticationType)
	assert.NotEmpty(t, browser.Cookie(*way.Cookie))
	browser.Send("GET", "/authn/preauth").Is(200) // Another tab does not spoil the first.
	browser.Open(*way.RedirectURL)

	shown := probe.Decode[gen.Session](browser.Session().Is(200))
	assert.Equal(t, provider.Issuer()+"/"+local.ID, shown.Client.ID)
	assert.Equal(t, []gen.Attribute{shown.Client, {ID: provider.Issuer() + "/admins", DisplayName: "admins"}}, shown.Attributes)
	browser.Send("GET", "/authn/user").Is(403)
	browser.Send("GET", "/authn/session?code=again&state=again").Is(409)
}

func TestAProvidersAnswerCountsOnceAndOnlyInItsOwnBrowser(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings(), throughProvider)
	answer := func(browser *probe.Browser) string {
		return browser.Send("GET", browser.Send("GET", "/authn/preauth?do_redirect=true").Is(303).Header.Get("Location")).Header.Get("Location")
	}
	own, other := provider.Browser(s), provider.Browser(s)
	other.Send("GET", answer(own)).Is(403)
	other.Session().Is(404)

	callback := answer(own)
	s.Send("GET", callback, probe.Header("Cookie", "oauth2_auth_nonce="+own.Cookie("oauth2_auth_nonce"))).Is(303)
	own.Send("GET", callback).Is(400)

	provider.QueueUser(&mockoidc.MockUser{Subject: "outsider", Email: "outsider@elsewhere.example", EmailVerified: true})
	own.Send("GET", answer(own)).Is(403, "not allowed")
	own.Session().Is(404)
}

func TestALogoutGoesThroughTheProviderIfItHasAnAddressForIt(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings(), throughProvider)
	logout := func(query string) *url.URL {
		browser := provider.Browser(s)
		browser.Open("/authn/preauth")
		address, err := url.Parse(probe.Decode[gen.Logout](browser.Send("DELETE", "/authn/session"+query).Is(200)).LogoutURL)
		require.NoError(t, err)
		browser.Session().Is(404)
		return address
	}
	assert.Equal(t, s.URL("/login"), logout("").String())

	provider.Change(mockoidc.DiscoveryEndpoint, probe.Object{"end_session_endpoint": "https://provider.example/logout"})
	s.Restart(servertest.Settings{"POSTERN_LOGOUT_REDIRECT_PATH": "/bye", "POSTERN_LOGOUT_REDIRECT_NAME": "Home"})
	for query, expected := range map[string][2]string{"": {"/bye", "Home"}, "?redirect_path=/a&redirect_name=A%26B": {"/a", "A&B"}} {
		address := logout(query)
		assert.Equal(t, "provider.example", address.Host)
		assert.NotEmpty(t, address.Query().Get("id_token_hint"))
		assert.Equal(t, s.URL(expected[0]), address.Query().Get("post_logout_redirect_uri"))
		assert.Equal(t, expected[1], address.Query().Get("redirect_name"))
	}
	s.SignedIn(s.NewPerson()).Send("DELETE", "/authn/session").Is(200).Lacks("provider.example")

	provider.SetDown(true)
	s.Restart(nil)
	s.Send("GET", "/authn/preauth").Is(503)
}

func TestChromiumOpensASessionThroughMockOIDCAndThroughAnotherPostern(t *testing.T) {
	mock := servertest.StartOIDCProvider(t)
	s := servertest.One(t, mock.Settings(), throughProvider)
	browser := servertest.OpenChromium(t)
	browser.Open(s.URL("/authn/preauth?referrer=/authn/session"))
	assert.Contains(t, browser.Text(), mock.Issuer()+"/"+mockoidc.DefaultUser().Subject)
	browser.Open(s.URL("/logout"))
	browser.Press("Sign out")

	provider := servertest.Start(t, db.SQLite, servertest.Settings{"SVC_BASE_URI": "https://localhost:{port}"})
	person := provider.NewPerson()
	client := provider.NewWebClient(func(c *probe.WebClient) { c.RedirectURL = new(s.URL("/authn/session")) })
	s.Restart(servertest.Settings{
		"OIDC_ISSUER_URI": provider.Issuer(), "OIDC_CLIENT_ID": client.ID, "OIDC_CLIENT_SECRET": client.Secret, "POSTERN_UPSTREAM_SCOPES": "",
		"POSTERN_UPSTREAM_CA_FILE": filepath.Join(provider.Settings["POSTERN_DATA_DIR"], "tls", "ca.crt"),
	})
	browser.Open(s.URL("/authn/preauth?referrer=/authn/session"))
	browser.Fill("username", person.ID, "password", person.Password)
	browser.Press("Sign in")
	assert.Contains(t, browser.Text(), provider.Issuer()+"/"+person.ID)
}
