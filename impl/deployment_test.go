package impl_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestEverythingFollowsABaseAddressWithAPath(t *testing.T) {
	for _, prefix := range []string{"/id", "/oauth", "/api"} {
		t.Run(prefix, func(t *testing.T) {
			s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://{addr}" + prefix + "/"})
			client := s.NewWebClient(probe.WithHooks(s.NewHook("CUSTOMIZE_TOKEN", "")))
			assert.Equal(t, "https://"+s.Addr+prefix+"/oauth", s.Claims(client.SignIn(s.NewPerson()).ID)["iss"])

			for _, root := range []string{s.BaseURL, "https://" + s.Addr} {
				s.Send("GET", root+"/oauth/.well-known/openid-configuration").Is(200, `"`+s.BaseURL+`/oauth/v1/token"`)
				created := s.Send("POST", root+"/api/v1/configuration/scopes", s.Admin(), probe.JSON(`{"scope_id":"`+probe.Unique("s")+`"}`)).Is(201)
				assert.True(t, strings.HasPrefix(created.Header.Get("Location"), prefix+"/api/v1/configuration/scopes/"))
				page := s.Send("GET", root+"/login").Is(200, `href="`+prefix+`/recover`, `href="`+prefix+`/assets/postern.css`)
				assert.Contains(t, page.Header.Get("Set-Cookie"), "Path="+prefix+";")
				s.Send("GET", root+"/assets/postern.css").Is(200, "--accent")
			}
			assert.True(t, s.NewBrowser().Open(s.BaseURL).AsksForPassword())
		})
	}
}

func TestLinksAndCookiesFollowTheAddressAndNotTheListener(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://id.example.com:8443", "PROTOCOL": "http", "TRUST_PROXY": "loopback"})
	direct := s.Target
	direct.BaseURL = "http://" + s.Addr
	p := probe.New(t, direct)

	reply := p.Send("GET", p.NewWebClient().NewFlow().URL, probe.Header("X-Forwarded-Host", "evil.example"), probe.Header("X-Forwarded-For", "198.51.100.7")).Is(302)
	assert.True(t, strings.HasPrefix(reply.Header.Get("Location"), "https://id.example.com:8443/login?login_challenge="))
	assert.Contains(t, reply.Header.Get("Set-Cookie"), "HttpOnly; Secure; SameSite=Lax")
	assert.Equal(t, 1, s.Count("logins WHERE address = '198.51.100.7'"))
}

func TestHealthAndRequestIDs(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		assert.Len(t, s.Send("GET", "/healthz").Is(200).Header.Get("X-Request-Id"), 36)
		assert.Equal(t, "trace-1", s.Send("GET", "/readyz", probe.Header("X-Request-Id", "trace-1")).Is(200).Header.Get("X-Request-Id"))
		assert.Len(t, s.Send("GET", "/healthz", probe.Header("X-Request-Id", `a" level=ERROR`)).Header.Get("X-Request-Id"), 36)
		s.Got(s.Config.GetScope(s.Ctx, "openid", probe.Header("Sec-Fetch-Site", "cross-site"))).Is(403)
	})
}

func TestReplicasThatStartTogetherShareOneInstallation(t *testing.T) {
	t.Parallel()
	settings := servertest.InstallationOn(t, dbtest.Empty(t, db.Postgres))
	settings["SVC_BASE_URI"], settings["POSTERN_ADMIN_PASSWORD"] = "https://localhost", ""
	var starting sync.WaitGroup
	var passwords, authorities [3]string
	for i := range passwords {
		parsed, err := impl.ParseSettings(settings)
		require.NoError(t, err)
		parsed.DataDir = t.TempDir()
		starting.Go(func() {
			server, err := impl.New(t.Context(), parsed, impl.Options{PasswordCost: 4})
			if assert.NoError(t, err) {
				authority, _ := os.ReadFile(filepath.Join(parsed.TLSDir(), "ca.crt"))
				passwords[i], authorities[i] = server.Generated.Password, string(authority)
				assert.NoError(t, server.Close())
			}
		})
	}
	starting.Wait()

	assert.Contains(t, authorities[0], "CERTIFICATE")
	assert.Equal(t, [3]string{authorities[0], authorities[0], authorities[0]}, authorities)
	s := servertest.Start(t, db.Postgres, settings, servertest.Settings{"SVC_BASE_URI": "https://{addr}"})
	s.NewBrowser().Open("/login").SignIn(probe.Person{ID: "admin", Password: strings.Join(passwords[:], "")}).Is(200, "Administrator")
	assert.Equal(t, []int{1, 1, 1}, []int{s.Count("identities"), s.Count("clients"), s.Count("signing_keys")})
}

func TestEachStepOfASignInCanGoToAnotherReplica(t *testing.T) {
	t.Parallel()
	proxy := servertest.StartProxy(t)
	first := servertest.Start(t, db.Postgres, servertest.Settings{"SVC_BASE_URI": proxy.URL})
	proxy.Use(first.Addr, first.Replica().Addr)

	client := first.NewWebClient(probe.WithConsent, probe.WithHooks(first.NewHook("CUSTOMIZE_TOKEN", "")))
	flow := client.NewFlow()
	tokens := flow.Finish(first.NewBrowser().Open(flow.URL).SignIn(first.NewPerson()).Submit("decision", "allow"))
	client.Revoke(client.Refresh(tokens.Refresh).Tokens().Refresh).Is(200)
	for range 2 {
		assert.False(t, client.Active(tokens.Access))
	}

	first.Got(first.Config.UpdateWebClient(first.Ctx, client.ID, configuration.WebClientChange{ClientSecret: new("changed")})).Is(204)
	first.Eventually("both replicas to refuse the old secret", func() bool {
		one, other := client.ClientCredentials(), client.ClientCredentials()
		return one.Status == 401 && other.Status == 401
	})
}

func TestExpiredRowsGoByThemselvesWhileSignInsGoOn(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client, person := s.NewWebClient(probe.WithConsent), s.NewPerson()
		signIn := func() {
			flow := client.NewFlow("prompt", "consent")
			flow.Finish(s.NewBrowser().Open(flow.URL).SignIn(person).Submit("decision", "allow"))
		}
		signIn()
		s.NewBrowser().Open(client.NewFlow().URL)
		s.NewBrowser().Open(client.NewFlow("prompt", "consent").URL).SignIn(person)
		client.Revoke(client.ClientCredentials().Tokens().Access).Is(200)
		tables := map[string]string{"logins": "challenge_hash", "grants": "code_hash", "sessions": "cookie_hash"}
		for table, unique := range tables {
			s.Multiply(table, 1000, unique)
		}

		s.Clock.Advance(31 * 24 * time.Hour)
		cutoff := s.Clock.Now()
		s.Restart() // A sweep runs at each start, and then every minute.
		var signingIn sync.WaitGroup
		for range 50 {
			signingIn.Go(signIn)
		}
		signingIn.Wait()
		for _, table := range []string{"logins", "grants", "sessions", "prompts", "access_tokens", "refresh_tokens", "revoked_tokens"} {
			s.Eventually("the sweep of "+table, func() bool { return s.Count(table+" WHERE expires_at < $1", cutoff) == 0 })
		}
		assert.Equal(t, 50, s.Count("grants"))
	})
}

func TestTheLimitsOnRequests(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		s.Send("POST", "/identities", s.Admin(), probe.JSON(`{"id":"`+strings.Repeat("a", 1<<20)+`"}`)).Is(413, "1 MiB")
		s.Send("POST", "/identities", s.Admin(), probe.JSON(`{"id":"a","x":`+strings.Repeat("[", 64)+strings.Repeat("]", 64)+`}`)).Is(400, "64 levels")
		s.Send("POST", "/identities", s.Admin(), probe.JSON(`{"id":"a","x":`+strings.Repeat("[", 63)+strings.Repeat("]", 63)+`}`)).Is(200)
		s.Send("GET", "/healthz", probe.Header("X-Big", strings.Repeat("a", 70<<10))).Is(http.StatusRequestHeaderFieldsTooLarge)
	})
}
