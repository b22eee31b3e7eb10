package upstream_test

import (
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// standing is what a provider's person has after a sign-in.
type standing struct {
	s       *servertest.Server
	client  probe.Client
	browser *probe.Browser
	tokens  probe.Tokens
}

func newStanding(s *servertest.Server, browser *probe.Browser) standing {
	client := s.NewWebClient()
	flow := client.NewFlow()
	return standing{s, client, browser, flow.Finish(browser.Open(flow.URL))}
}

func (h standing) assertWorks(t *testing.T, want bool, when string) {
	t.Helper()
	for what, works := range map[string]bool{
		"the session API": h.browser.Session().Status == 200,
		"the proxy":       h.browser.Send("GET", "/authn/verify").Status == 200,
		"the pages":       h.browser.Send("GET", "/account").Status == 200,
		"a new code":      h.browser.Open(h.client.NewFlow().URL).Param("code") != "",
		"userinfo":        h.s.UserInfo(h.tokens.Access).Status == 200,
		"a refresh":       h.client.Refresh(h.tokens.Refresh).Status == 200,
	} {
		assert.Equal(t, want, works, "%s, %s", what, when)
	}
}

func TestAProvidersPeopleHaveAccessOnlyWhileTheSettingsLetThemIn(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze() // So the refresh token can be sent again and again.
		provider := servertest.StartOIDCProvider(t)
		original := provider.Settings()
		original["POSTERN_UPSTREAM_ALLOW"] = "*"
		s.Restart(original)
		provider.QueueUser(&mockoidc.MockUser{Subject: "jane", Email: "jane@example.com", EmailVerified: true, Groups: []string{"ops"}})
		provider.Change(mockoidc.UserinfoEndpoint, probe.Object{"email_verified": true})
		browser := provider.Browser(s)
		browser.Open("/login").Submit("provider", "oidc").Is(200, "jane")
		janes, local := newStanding(s, browser), newStanding(s, s.SignedIn(s.NewPerson()))
		flow := janes.client.NewFlow()
		code := flow.Code(browser.Open(flow.URL))

		for _, c := range []struct {
			name, value string
			works       bool
		}{
			{"POSTERN_UPSTREAM_ALLOW", "example.com", true},
			{"POSTERN_UPSTREAM_ALLOW", "group:ops", true},
			{"POSTERN_UPSTREAM_ALLOW", "example.org,group:sales", false},
			{"POSTERN_UPSTREAM_ALLOW", "", false},
			{"OIDC_ISSUER_URI", provider.Issuer() + "/", true},
			{"OIDC_ISSUER_URI", provider.Addr(), false},
			{"OIDC_ISSUER_URI", "", false},
		} {
			s.Restart(original, servertest.Settings{c.name: c.value})
			janes.assertWorks(t, c.works, c.name+"="+c.value)
		}
		flow.Exchange(code).Is(400, "invalid_grant")
		local.assertWorks(t, true, "for a local person")

		_, err := s.DB().Exec(s.Ctx, `UPDATE identities SET provider = ''`)
		s.Must(err)
		janes.assertWorks(t, false, "with no provider stored or set")
		s.Restart(original)
		janes.assertWorks(t, true, "with no provider stored")
	})
}

func TestASAMLProvidersPeopleLoseAccessWithIt(t *testing.T) {
	f := startWithSAML(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	browser := f.provider.Browser(f.Server)
	signInAtProvider(browser.Open("/login").Submit("provider", "saml")).Is(200)
	f.Clock.Freeze()
	held := newStanding(f.Server, browser)
	for _, when := range []string{"with the provider stored", "with none stored"} {
		f.Restart(f.provider.Settings())
		held.assertWorks(t, true, when)
		f.Restart(servertest.StartSAMLProvider(t).Settings())
		held.assertWorks(t, false, when)
		_, err := f.DB().Exec(f.Ctx, `UPDATE identities SET provider = ''`)
		f.Must(err)
	}
}

func TestSomeoneWhoIsTurnedAwayLosesWhatTheyHad(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "group:ops"})
	signIn := func(browser *probe.Browser, group string) probe.Page {
		provider.QueueUser(&mockoidc.MockUser{Subject: "jane", Groups: []string{group}})
		return browser.Open("/login").Submit("provider", "oidc")
	}
	browser := provider.Browser(s)
	signIn(browser, "ops").Is(200)
	held := newStanding(s, browser)
	signIn(provider.Browser(s), "sales").Is(403)
	held.assertWorks(t, false, "after the refusal")
}
