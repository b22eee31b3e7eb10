package upstream_test

import (
	"encoding/json"
	"maps"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// claiming is the provider's default user with more claims in the ID token.
type claiming struct {
	*mockoidc.MockUser
	more probe.Object
}

func (c claiming) Claims(scopes []string, base *mockoidc.IDTokenClaims) (jwt.Claims, error) {
	usual, err := c.MockUser.Claims(scopes, base)
	if err != nil {
		return nil, err
	}
	text, _ := json.Marshal(usual)
	claims := jwt.MapClaims{}
	err = json.Unmarshal(text, &claims)
	maps.Copy(claims, c.more)
	return claims, err
}

func queueClaims(provider *servertest.OIDCProvider, more probe.Object) {
	provider.QueueUser(claiming{mockoidc.DefaultUser(), more})
}

// ago is on the server's clock, which a test freezes so that a slow machine does not add to the age.
func ago(s *servertest.Server, d time.Duration) time.Time { return s.Clock.Now().Add(-d) }

func TestAForcedOIDCSignInMustBeNew(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"OIDC_SELECT_ACCOUNT": "yes"})
	s.Clock.Freeze()
	forced := func() string { return s.NewLoginRequest("jane", "forceAuthn", "1").LoginURL }
	sent := s.NewBrowser().Open(forced())
	assert.Equal(t, []string{"login", "0"}, []string{sent.Param("prompt"), sent.Param("max_age")})

	at := func(d time.Duration) int64 { return ago(s, d).Unix() }
	for _, c := range []struct {
		what   string
		claims probe.Object
		logged string
	}{
		{"no time", probe.Object{}, "has no auth_time"},
		{"a session of ten seconds", probe.Object{"iat": at(0), "auth_time": at(10 * time.Second)}, "did not ask"},
		{"on a fast clock", probe.Object{"iat": at(-time.Minute), "auth_time": at(-50 * time.Second)}, "did not ask"},
		{"an old token", probe.Object{"iat": at(time.Hour), "auth_time": at(time.Hour)}, "did not ask"},
		{"milliseconds", probe.Object{"iat": at(0), "auth_time": at(time.Hour) * 1000}, "in the future"},
	} {
		queueClaims(provider, c.claims)
		logged := len(s.Log.String())
		assert.Equal(t, 403, provider.Browser(s).Open(forced()).Status, c.what)
		assert.Contains(t, s.Log.String()[logged:], c.logged, c.what)
	}
	assertNoProfile(s)

	for _, behind := range []time.Duration{0, time.Minute, -time.Minute} {
		queueClaims(provider, probe.Object{"iat": at(behind), "auth_time": at(behind)})
		provider.Browser(s).Open(forced()).Is(200, "You are signed in")
	}
}

func TestTheMaxAgeSettingIsChecked(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"OIDC_MAX_AGE": "600"})
	s.Clock.Freeze()
	provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(403)
	for age, status := range map[time.Duration]int{590 * time.Second: 200, 610 * time.Second: 403} {
		queueClaims(provider, probe.Object{"iat": ago(s, 0).Unix(), "auth_time": ago(s, age).Unix()})
		provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(status)
	}
}

// authenticated answers with a sign-in of an age.
func (f federation) authenticated(r reply, age time.Duration) probe.Page {
	f.Helper()
	r.Assertion.IssueInstant, r.Assertion.AuthnStatements[0].AuthnInstant = ago(f.Server, 0), ago(f.Server, age)
	return f.post(r)
}

func TestAForcedSAMLSignInMustBeNew(t *testing.T) {
	f := startWithSAML(t)
	f.Clock.Freeze()
	f.authenticated(f.begin("forceAuthn", "1"), 10*time.Second).Is(403)
	assert.Contains(t, f.Log.String(), "AuthnInstant")
	assertNoProfile(f.Server)
	f.authenticated(f.begin("forceAuthn", "1"), 0).Is(200)
	f.authenticated(f.begin(), time.Hour).Is(200)

	for _, setting := range []string{"SAML_FORCE_AUTHN", "FORCE_AUTHN"} {
		f.Restart(servertest.Settings{"SAML_FORCE_AUTHN": ""}, servertest.Settings{setting: "true"})
		f.authenticated(f.begin(), 10*time.Second).Is(403)
		f.authenticated(f.begin(), 0).Is(200)
	}
}
