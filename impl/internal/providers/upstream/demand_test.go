package upstream_test

import (
	"encoding/json"
	"strconv"
	"testing"
	"time"

	"github.com/crewjam/saml"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// demand is what an application asks of a sign-in, and the ages that meet and miss it.
type demand struct {
	query         []string
	maxAge        string
	meets, misses time.Duration
}

func demands() []demand {
	return []demand{
		{[]string{"prompt", "login"}, "0", 0, 10 * time.Second},
		{[]string{"max_age", "0"}, "0", 0, 10 * time.Second},
		{[]string{"max_age", "60"}, "60", 50 * time.Second, 70 * time.Second},
	}
}

func assertAuthTime(s *servertest.Server, want time.Time, tokens probe.Tokens) {
	s.Helper()
	assert.Equal(s, json.Number(strconv.FormatInt(want.Unix(), 10)), s.Claims(tokens.ID)["auth_time"])
}

func TestAnApplicationsDemandBindsAnOIDCProviderWhoseTimeIsKept(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*", "OIDC_MAX_AGE": "7200"})
	s.Clock.Freeze()
	client := s.NewWebClient()
	signIn := func(flow probe.Flow, age time.Duration) probe.Page {
		queueClaims(provider, probe.Object{"iat": ago(s, 0).Unix(), "auth_time": ago(s, age).Unix()})
		return provider.Browser(s).Open(flow.URL).Submit("provider", "oidc")
	}
	for _, d := range demands() {
		flow := client.NewFlow(d.query...)
		sent := s.NewBrowser().Open(flow.URL).Submit("provider", "oidc")
		assert.Equal(t, d.maxAge, sent.Param("max_age"), d.query)
		assert.Equal(t, d.maxAge == "0", sent.Param("prompt") == "login", d.query)

		provider.Browser(s).Open(flow.URL).Submit("provider", "oidc").Is(403, "recent sign-in")
		signIn(flow, d.misses).Is(403, "recent sign-in")
		assertAuthTime(s, ago(s, d.meets), flow.Finish(signIn(flow, d.meets)))
	}

	flow := client.NewFlow()
	assertAuthTime(s, ago(s, time.Hour), flow.Finish(signIn(flow, time.Hour)))
	assertAuthTime(s, ago(s, 0), flow.Finish(signIn(flow, -time.Minute)))

	s.Restart(servertest.Settings{"OIDC_MAX_AGE": ""})
	assertAuthTime(s, ago(s, 0), flow.Finish(provider.Browser(s).Open(flow.URL).Submit("provider", "oidc")))
}

func TestAnApplicationsDemandBindsASAMLProviderWhoseTimeIsKept(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	f.Clock.Freeze()
	client := f.NewWebClient()
	signIn := func(flow probe.Flow, forced bool, age time.Duration) probe.Page {
		f.browser = f.NewBrowser()
		r := f.receive(f.browser.Open(flow.URL).Submit("provider", "saml"))
		r.Assertion.Subject.NameID.Format = string(saml.PersistentNameIDFormat)
		assert.Equal(t, forced, r.Request.ForceAuthn != nil && *r.Request.ForceAuthn)
		return f.authenticated(r, age)
	}
	for _, d := range demands() {
		flow := client.NewFlow(d.query...)
		signIn(flow, true, d.misses).Is(403, "recent sign-in")
		assertAuthTime(f.Server, ago(f.Server, d.meets), flow.Finish(signIn(flow, true, d.meets)))
	}
	flow := client.NewFlow()
	assertAuthTime(f.Server, ago(f.Server, time.Hour), flow.Finish(signIn(flow, false, time.Hour)))
}

func TestAProvidersOldSignInOpensASessionThatIsTooOldForMaxAge(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	client, browser := s.NewWebClient(), provider.Browser(s)
	queueClaims(provider, probe.Object{"auth_time": ago(s, 30*24*time.Hour).Unix()})
	browser.Open("/login").Submit("provider", "oidc").Is(200, provider.Issuer())

	assert.NotEmpty(t, browser.Open(client.NewFlow("prompt", "none").URL).Param("code"))
	assert.Equal(t, "login_required", browser.Open(client.NewFlow("prompt", "none", "max_age", "60").URL).Param("error"))
}

func TestChangingAccountsAsksTheProviderAgainButDemandsNoTime(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	browser, flow := s.SignedIn(s.NewPerson()), s.NewWebClient().NewFlow("prompt", "select_account")
	assert.Equal(t, "0", browser.Open(flow.URL).Submit("provider", "oidc").Param("max_age"))
	browser.Visits = []string{provider.Addr()}
	flow.Finish(browser.Open(flow.URL).Submit("provider", "oidc"))
}

func TestASessionHasItsWholeLifetimeHoweverOldTheProvidersSignIn(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	queueClaims(provider, probe.Object{"auth_time": ago(s, 30*24*time.Hour).Unix()})
	browser := provider.Browser(s)
	browser.Open("/login").Submit("provider", "oidc")
	s.Clock.Advance(20 * time.Minute)
	browser.Send("PUT", "/authn/session").Is(200)
	s.Clock.Advance(20 * time.Minute)
	browser.Session().Is(200)
}
