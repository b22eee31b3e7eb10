package issuer_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestACodeLivesSixtySecondsAndALateReuseStillRevokes(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client, browser := s.NewWebClient(), s.NewBrowser()
		prompt, late := client.NewFlow(), client.NewFlow()
		promptCode := prompt.Code(browser.Open(prompt.URL).SignIn(s.NewPerson()))
		lateCode := late.Code(browser.Open(late.URL))

		s.Clock.Advance(45 * time.Second)
		tokens := prompt.Exchange(promptCode).Tokens()
		s.Clock.Advance(15 * time.Second)
		late.Exchange(lateCode).Is(400, "invalid_grant")

		s.Clock.Advance(10 * time.Minute)
		require.True(t, client.Active(tokens.Access))
		prompt.Exchange(promptCode).Is(400, "invalid_grant")
		assert.False(t, client.Active(tokens.Access))
	})
}

func TestARefreshTokenMayBeSentAgainOnlyWithinTheGrace(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client := s.NewWebClient()
		first := client.SignIn(s.NewPerson())
		client.Refresh(first.Refresh).Is(200)
		s.Clock.Advance(2 * time.Second)
		retried := client.Refresh(first.Refresh).Tokens()

		s.Clock.Advance(9 * time.Second)
		latest := client.Refresh(retried.Refresh).Tokens()
		client.Refresh(first.Refresh).Is(400, "invalid_grant")
		client.Refresh(latest.Refresh).Is(400, "invalid_grant")
		assert.False(t, client.Active(latest.Access))
	})
}

func TestTokensExpire(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client := s.NewWebClient(func(c *probe.WebClient) {
			c.AccessTokenExpiresIn, c.RefreshTokenExpiresIn = new(600), new(3600)
			c.MaxRefreshTokenValidity.Set(5400)
		})
		person := s.NewPerson()
		used, idle, machine := client.SignIn(person), client.SignIn(person), client.ClientCredentials().Tokens()

		s.Clock.Advance(10 * time.Minute)
		assert.False(t, client.Active(used.Access))
		assert.False(t, client.Active(machine.Access))
		s.Clock.Advance(40 * time.Minute)
		used = client.Refresh(used.Refresh).Tokens()
		s.Clock.Advance(30 * time.Minute)
		client.Refresh(idle.Refresh).Is(400, "invalid_grant")
		used = client.Refresh(used.Refresh).Tokens()
		s.Clock.Advance(10 * time.Minute)
		client.Refresh(used.Refresh).Is(400, "invalid_grant")
	})
}

func TestSessionsEndWhenIdleOrOldAndMaxAgeCounts(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client, person, busy, idle := s.NewWebClient(), s.NewPerson(), s.NewBrowser(), s.NewBrowser()
		asked := func(browser *probe.Browser, pairs ...string) bool {
			return browser.Open(client.NewFlow(pairs...).URL).AsksForPassword()
		}
		busy.Open("/login").SignIn(person)
		idle.Open("/login").SignIn(person)

		s.Clock.Advance(20 * time.Minute)
		assert.True(t, asked(busy, "max_age", "600"))
		assert.False(t, asked(busy, "max_age", "1500"))
		s.Clock.Advance(20 * time.Minute)
		assert.True(t, asked(idle))
		assert.False(t, asked(busy))
		s.Clock.Advance(20 * time.Minute)
		assert.True(t, asked(busy))
	}, servertest.Settings{"POSTERN_SESSION_MAX_MINUTES": "55"})
}

func TestAnOldKeyStaysPublishedUntilItsTokensExpire(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		published := func() (ids []any) {
			for _, key := range probe.Decode[oauth.KeySet](s.Got(s.OAuth.GetKeys(s.Ctx)).Is(200)).Keys {
				ids = append(ids, key.Kid)
			}
			return ids
		}
		require.Len(t, published(), 1)
		client := s.NewWebClient(func(c *probe.WebClient) { c.AccessTokenExpiresIn = new(48 * 3600) })
		old := client.ClientCredentials().Tokens().Access
		s.Got(s.Config.UpdateWebClient(s.Ctx, client.ID, configuration.WebClientChange{AccessTokenExpiresIn: new(60)})).Is(204)

		rotated := s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200).Object()["kid"]
		assert.Equal(t, rotated, s.JWTHeader(client.ClientCredentials().Tokens().Access)["kid"])
		s.Clock.Advance(47 * time.Hour)
		assert.Equal(t, []any{rotated, s.JWTHeader(old)["kid"]}, published())
		assert.True(t, client.Active(old))
		s.Clock.Advance(2 * time.Hour)
		assert.Equal(t, []any{rotated}, published())
	})
}

func TestChangingTheAlgorithmRotatesTheKey(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient(probe.WithHooks(s.NewHook("CUSTOMIZE_TOKEN", "")))
	before := client.ClientCredentials().Tokens().Access
	s.Restart(servertest.Settings{"POSTERN_SIGNING_ALG": ""})
	after := client.ClientCredentials().Tokens().Access

	assert.Equal(t, []any{"ES256", "RS256"}, []any{s.JWTHeader(before)["alg"], s.JWTHeader(after)["alg"]})
	assert.Equal(t, s.Claims(before)["sub"], s.Claims(after)["sub"])
}

func TestEverythingSurvivesARestartAndADumpShowsNoSecret(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		hook := s.AddHook("CUSTOMIZE_TOKEN", "BASIC")
		hook.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"x_at":1705586667,"x_id":9007199254740993}}`})
		digits := probe.Object{"x_at": json.Number("1705586667"), "x_id": json.Number("9007199254740993")}
		client, person, browser := s.NewWebClient(probe.WithHooks(hook)), s.NewPerson(), s.NewBrowser()
		flow := client.NewFlow()
		form := browser.Open(flow.URL)
		code := flow.Code(form.SignIn(person))
		tokens, opaque := flow.Exchange(code).Tokens(), s.NewWebClient(probe.Opaque).ClientCredentials().Tokens()

		s.Restart()
		assert.Subset(t, s.Claims(tokens.Access), digits)
		assert.Subset(t, s.Claims(client.Refresh(tokens.Refresh).Tokens().Access), digits)
		assert.False(t, browser.Open(client.NewFlow().URL).AsksForPassword())
		client.SignIn(person)

		dump := s.Dump()
		require.Contains(t, dump, person.Email)
		for _, secret := range []string{
			person.Password, client.Secret, probe.HookPassword, code, tokens.Access, tokens.Refresh, opaque.Access, browser.Cookie("webauthn"),
			form.Param("login_challenge"), servertest.AdminSecret, servertest.AdminPassword, servertest.SecretKey, "PRIVATE KEY",
			"\x04\x6d\x30\x6b\x02\x01\x01\x04\x20", // how a P-256 private key begins in PKCS #8
		} {
			servertest.AssertHidden(t, dump+s.Log.String(), secret)
		}
	}, servertest.Settings{"POSTERN_LOG_LEVEL": "debug"})
}

func TestATeamsOwnPageFinishesALoginAndSkipsTheNext(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_LOGIN_URL": "https://ui.example/sign-in?theme=dark"})
	client, person, browser := s.NewWebClient(), s.NewPerson(), s.NewBrowser()
	for _, request := range []identity.AuthenticateRequest{{ID: &person.ID, Password: &person.Password}, {}} {
		flow := client.NewFlow()
		sent := browser.Open(flow.URL)
		require.Equal(t, "dark", sent.Param("theme"))
		request.Challenge = sent.Param("login_challenge")
		reply := probe.Decode[identity.AuthenticateReply](s.Got(s.Identity.Authenticate(s.Ctx, request)).Is(200))
		assert.Equal(t, person.ID, reply.ID)
		flow.Finish(browser.Open(reply.RedirectTo))
	}
}

func TestTheLastAdminClientStays(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		s.NewWebClient(probe.WithScopes("onegini_api_admin"))
		s.Got(s.Config.DeleteAPIClient(s.Ctx, "admin")).Is(409, "last")
		s.Got(s.Config.UpdateAPIClient(s.Ctx, "admin", configuration.APIClientChange{Scopes: &[]string{}})).Is(409, "last")

		other := s.NewAPIClient("onegini_api_admin")
		s.Got(s.Config.DeleteAPIClient(s.Ctx, "admin")).Is(204)
		s.Restart()
		s.Got(s.Config.GetAPIClient(s.Ctx, "admin", other.Basic())).Is(404)
	})
}
