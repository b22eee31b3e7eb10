package upstream_test

import (
	"encoding/json"
	"net/url"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func startWithOIDC(t *testing.T, settings ...servertest.Settings) (*servertest.Server, *servertest.OIDCProvider) {
	t.Helper()
	provider := servertest.StartOIDCProvider(t)
	return servertest.One(t, append([]servertest.Settings{provider.Settings()}, settings...)...).ForBroker(), provider
}

func assertNoProfile(s *servertest.Server) {
	s.Helper()
	assert.Zero(s, s.Count("broker_requests WHERE sealed_profile IS NOT NULL"))
}

func TestTheProfileIsTheProvidersUserInfoAndMakesNoIdentity(t *testing.T) {
	s, provider := startWithOIDC(t)
	provider.Change(mockoidc.UserinfoEndpoint, probe.Object{"updated_at": json.Number("9007199254740993"), "error": "none"})
	request := s.NewLoginRequest("jane")
	answer := request.StartPoll()
	// The path names the other protocol, which has no provider.
	provider.Browser(s).Open(strings.Replace(request.LoginURL, "/oidc/", "/saml/", 1)).Is(200, "You are signed in")

	profile := answer().Is(200).Object()
	assert.Subset(t, profile, probe.Object{"sub": "1234567890", "email": "jane.doe@example.com", "updated_at": json.Number("9007199254740993")})
	assert.NotContains(t, profile, "error")
	assert.NotContains(t, profile, "nonce")
	assert.Equal(t, 1, s.Count("identities"))
	assert.Zero(t, s.Count("sessions"))
	assert.Equal(t, 1, s.Count("events WHERE type = 'login.succeeded'"))
}

func TestTheOIDCRequestHasPKCEWhateverDiscoverySays(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"OIDC_SELECT_ACCOUNT": "yes", "OIDC_MAX_AGE": "600"})
	provider.Change(mockoidc.DiscoveryEndpoint, probe.Object{"code_challenge_methods_supported": nil})
	sent := s.NewBrowser().Open(s.NewLoginRequest("jane").LoginURL)
	for name, want := range map[string]string{"code_challenge_method": "S256", "prompt": "select_account", "max_age": "600", "redirect_uri": s.URL("/oidc/callback")} {
		assert.Equal(t, want, sent.Param(name), name)
	}
	servertest.AssertHidden(t, s.Dump(), sent.Param("state"), sent.Param("nonce"))
	assert.Equal(t, "0", s.NewBrowser().Open(s.NewLoginRequest("jane", "forceAuthn", "false").LoginURL).Param("max_age"))
}

func TestAProviderMayBeDownAtTheStartAndChangeItsKey(t *testing.T) {
	s, provider := startWithOIDC(t)
	provider.SetDown(true)
	s.Restart()
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(503)
	assert.Subset(t, s.Send("GET", "/status").Is(200).Object(), probe.Object{"status": "not ok", "oidc": "not ok"})

	provider.SetDown(false)
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(200, "You are signed in")
	assert.Subset(t, s.Send("GET", "/status").Is(200).Object(), probe.Object{"status": "ok", "oidc": "ok", "saml": "not configured"})

	pair, err := mockoidc.RandomKeypair(2048)
	require.NoError(t, err)
	provider.UseKey(pair)
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(200, "You are signed in")
}

func TestAnIssuerForManyTenantsGetsAdvice(t *testing.T) {
	s, provider := startWithOIDC(t)
	provider.Change(mockoidc.DiscoveryEndpoint, probe.Object{"issuer": "https://login.example/{tenantid}/v2.0"})
	s.NewBrowser().Open(s.NewLoginRequest("jane").LoginURL).Is(503, "own address")
}

func TestAWrongCallbackGivesNoProfile(t *testing.T) {
	s, provider := startWithOIDC(t)
	browser, request := s.NewBrowser(), s.NewLoginRequest("jane")
	// callback goes to the provider with changed parameters, and stops short of coming back.
	callback := func(pairs ...string) string {
		sent := browser.Open(request.LoginURL).Left
		query := sent.Query()
		for name, values := range probe.Values(pairs...) {
			query[name] = values
		}
		sent.RawQuery = query.Encode()
		return s.Send("GET", sent.String()).Header.Get("Location")
	}
	browser.Open(callback("state", "another")).Is(400)
	browser.Open(callback("nonce", "another")).Is(403)
	browser.Open(callback("code_challenge", "another")).Is(403)
	browser.Open(callback() + "&iss=https://other.example").Is(403)
	browser.Open(callback()+"&error=access_denied&error_description=<b>no").Is(403, "access_denied", "&lt;b&gt;no")
	s.NewBrowser().Open(callback()).Is(403, "another browser")
	provider.Change(mockoidc.UserinfoEndpoint, probe.Object{"sub": "someone else"})
	browser.Open(callback()).Is(403)
	assertNoProfile(s)
	assert.Equal(t, 6, s.Count("events WHERE type = 'login.failed'"))

	provider.Change(mockoidc.UserinfoEndpoint, nil)
	good, err := url.Parse(callback())
	require.NoError(t, err)
	posted := s.Send("POST", "/oidc/callback", probe.Body("application/x-www-form-urlencoded", good.RawQuery)).Is(303)
	browser.Open(posted.Header.Get("Location")).Is(200, "You are signed in")
	browser.Open(good.String()).Is(400)
}

func TestAnIDTokenThatWasIssuedToAnotherClientGivesNoProfile(t *testing.T) {
	s, provider := startWithOIDC(t)
	queueClaims(provider, probe.Object{"aud": []string{provider.ClientID, "another"}, "azp": "another"})
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(403)
	assertNoProfile(s)
}

func TestWithAProviderNoLocalSignInAnswersARequest(t *testing.T) {
	s, provider := servertest.One(t).ForBroker(), servertest.StartOIDCProvider(t)
	browser, request := s.NewBrowser(), s.NewLoginRequest("admin")
	begunBefore := browser.Open(request.LoginURL)
	s.Restart(provider.Settings(), servertest.Settings{"PROMPT_FOR_AUTHORIZATION": "true"})
	begunBefore.SignIn(servertest.AdminPerson()).Is(403, "Only the identity provider")

	prompt := browser.Open(request.LoginURL)
	prompt.Is(200, "asks for a sign-in as <strong>admin")
	browser.Send("POST", request.LoginURL, probe.Form("decision", "allow", "csrf_token", prompt.Form().Values.Get("csrf_token"))).Is(403)
	assertNoProfile(s)
	assert.Contains(t, prompt.Submit("decision", "sign-in").Left.String(), provider.AuthorizationEndpoint())
}

func TestAnAllowedPersonGetsAnIdentityThatFollowsTheProvider(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		provider := servertest.StartOIDCProvider(t)
		s.Restart(provider.Settings())
		s.NewBrowser().Open("/login").Lacks("OpenID Connect")
		s.Restart(servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "Example.com, group:on.call"})
		local := s.NewPerson()
		signIn := func(user mockoidc.MockUser, verified bool) probe.Page {
			provider.QueueUser(&user)
			provider.Change(mockoidc.UserinfoEndpoint, probe.Object{"email_verified": verified})
			return provider.Browser(s).Open("/login").Submit("provider", "oidc")
		}
		id := provider.Issuer() + "/Jane"
		groups := func() (names []string) {
			require.NoError(t, s.DB().Select(t.Context(), &names,
				`SELECT group_name FROM memberships JOIN identities ON key = identity_key WHERE id = $1 ORDER BY 1`, id))
			return names
		}

		signIn(mockoidc.MockUser{Subject: "Jane", Email: local.Email}, false).Is(403, "not allowed")
		signIn(mockoidc.MockUser{Subject: "Jane", Email: "jane@example.com.example.org", Groups: []string{"example.com"}}, true).Is(403)
		signIn(mockoidc.MockUser{Subject: "Jane ", Email: local.Email}, true).Is(403, "no lasting id")
		signIn(mockoidc.MockUser{Subject: "Jane", Email: local.Email, Groups: []string{"admins", "Jane"}}, true).Is(200, id)
		assert.Equal(t, []string{provider.Issuer() + "/admins"}, groups())

		signIn(mockoidc.MockUser{Subject: "Jane", Email: "jane@example.org", PreferredUsername: "jd", Groups: []string{"on.call"}}, false).Is(200, id, "jd")
		assert.Equal(t, []string{provider.Issuer() + "/on.call"}, groups())
		assert.Equal(t, 1, s.Count("identities WHERE id = $1 AND pending_email = 'jane@example.org' AND email = '' AND verified_email = '' AND password_hash = ''", id))

		provider.QueueUser(&mockoidc.MockUser{Subject: "jane", Groups: []string{"on.call"}})
		flow := s.NewWebClient().NewFlow()
		code := provider.Browser(s).Open(flow.URL).Submit("provider", "oidc").Param("code")
		assert.Equal(t, provider.Issuer()+"/jane", s.Claims(flow.Exchange(code).Tokens().ID)["sub"])
		assert.Equal(t, 4, s.Count("identities"))
	})
}

func TestOIDCLogoutEndsTheSessionAndGoesToTheProvider(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	provider.Change(mockoidc.DiscoveryEndpoint, probe.Object{"end_session_endpoint": "https://provider.example/out?tenant=1"})
	browser := provider.Browser(s)
	browser.Open("/login").Submit("provider", "oidc").Is(200, provider.Issuer())
	stored := s.Dump()

	left := browser.Open("/oidc/logout")
	assert.Equal(t, "1", left.Param("tenant"))
	assert.Equal(t, s.BaseURL, left.Param("post_logout_redirect_uri"))
	_, err := provider.Keypair.VerifyJWT(left.Param("id_token_hint"), time.Now)
	require.NoError(t, err)
	servertest.AssertHidden(t, stored, left.Param("id_token_hint"))
	assert.Zero(t, s.Count("sessions"))
	browser.Open("/oidc/logout").Is(200, "You are signed out")
}

func TestValidateChecksAnotherIssuersToken(t *testing.T) {
	s, provider := servertest.One(t), servertest.StartOIDCProvider(t)
	token := func(name string, value any) probe.Credentials {
		claims := jwt.MapClaims{"iss": "https://issuer.example", "aud": "p4", "tid": "acme", "exp": time.Now().Add(time.Hour).Unix()}
		claims[name] = value
		signed, err := provider.Keypair.SignJWT(claims)
		require.NoError(t, err)
		return probe.Bearer(signed)
	}
	good := token("sub", "agent")
	s.Send("GET", "/oauth/validate", good).Is(404)

	s.Restart(servertest.Settings{"OAUTH_JWKS_URI": provider.JWKSEndpoint(), "OAUTH_ISSUER": "https://issuer.example", "OAUTH_AUDIENCE": "p4", "OAUTH_TENANT_ID": "acme"})
	s.Send("GET", "/oauth/validate", good).Is(200, `"sub":"agent"`)
	for _, bad := range []probe.Credentials{
		probe.Anonymous(), probe.Bearer("nonsense"), token("iss", "other"), token("aud", "other"), token("tid", "other"), token("exp", 1), token("exp", nil),
	} {
		s.Send("GET", "/oauth/validate", bad).Is(401)
	}
	_, otherKey := servertest.NewSAMLKey(t)
	s.Restart(servertest.Settings{"OAUTH_JWKS_KEYID": "other"})
	s.Send("GET", "/oauth/validate", good).Is(401, "kid")
	s.Restart(servertest.Settings{"OAUTH_JWKS_KEYID": "", "OAUTH_SIGNING_KEY_FILE": certificateFile(t, otherKey)})
	s.Send("GET", "/oauth/validate", good).Is(401, "signature")
}

func TestChromiumEndsAPollThroughAnotherPostern(t *testing.T) {
	s := servertest.One(t).ForBroker()
	browser := servertest.OpenChromium(t)
	provider := servertest.Start(t, db.SQLite, servertest.Settings{"SVC_BASE_URI": "https://localhost:{port}"})
	person := provider.NewPerson()
	client := provider.NewWebClient(func(c *probe.WebClient) { c.RedirectURL = new(s.URL("/oidc/callback")) })
	s.Restart(servertest.Settings{
		"OIDC_ISSUER_URI": provider.Issuer(), "OIDC_CLIENT_ID": client.ID, "OIDC_CLIENT_SECRET": client.Secret, "PROMPT_FOR_AUTHORIZATION": "true",
		"POSTERN_UPSTREAM_CA_FILE": filepath.Join(provider.Settings["POSTERN_DATA_DIR"], "tls", "ca.crt"), "POSTERN_UPSTREAM_ALLOW": "example.com",
	})
	request := s.NewLoginRequest(person.Email, "forceAuthn", "1")
	answer := request.StartPoll()

	browser.Open(request.LoginURL)
	browser.Look("broker-prompt", person.Email)
	browser.Press("Continue")
	browser.Fill("username", person.ID, "password", person.Password)
	browser.Press("Sign in")
	browser.Look("broker-done", "go back to your program")
	assert.Subset(t, answer().Is(200).Object(), probe.Object{"sub": person.ID, "email": person.Email})

	browser.Open(s.URL("/login"))
	browser.Look("login-providers")
	browser.Press("Sign in with OpenID Connect")
	assert.Contains(t, browser.Text(), provider.Issuer()+"/"+person.ID)
}
