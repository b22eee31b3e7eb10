package broker_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func changes(t *testing.T, values servertest.Settings) probe.Option {
	t.Helper()
	text, err := json.Marshal(values)
	require.NoError(t, err)
	return probe.JSON(string(text))
}

func TestAdministrationIsOffUntilEnabled(t *testing.T) {
	s := servertest.One(t)
	for _, route := range []string{
		"POST /tokens/create", "POST /tokens/remove", "POST /tokens", "DELETE /tokens",
		"GET /settings/fetch", "POST /settings/update", "GET /settings", "POST /settings/", "POST /settings/apply",
	} {
		method, path, _ := strings.Cut(route, " ")
		s.Send(method, path).Is(404, "ADMIN_ENABLED")
	}
}

func TestTokensAreThrottledExpireAndEndWithTheirPassword(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		token := s.ForBroker().BrokerToken()
		for range 10 {
			s.Send("POST", "/tokens/create?grant_type=password&username=perforce&password=hunter2").Is(401)
		}
		for _, path := range []string{"/tokens/create?", "/tokens?"} {
			assert.NotEmpty(t, s.Send("POST", path+s.BrokerCredentials().Encode()).Is(429).Header.Get("Retry-After"))
		}
		require.Contains(t, s.Log.String(), "/tokens/create")
		servertest.AssertHidden(t, s.Log.String(), "hunter2", servertest.AdminPassword)

		s.Clock.Advance(59 * time.Minute)
		s.Send("GET", "/settings", token).Is(200)
		later := s.BrokerToken()
		s.Clock.Advance(2 * time.Minute)
		s.Send("GET", "/settings", token).Is(401)
		s.Send("GET", "/settings", later).Is(200)
		s.Restart(servertest.Settings{"ADMIN_PASSWD_FILE": servertest.File(t, []byte("another"))})
		s.Send("GET", "/settings", later).Is(401)
	}, servertest.BrokerAdmin(t), servertest.Settings{"POSTERN_LOG_LEVEL": "debug"})
}

func TestAnUpdateAppliesAtOnceOnEveryReplicaAndSurvivesARestart(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		provider, token, other := servertest.StartOIDCProvider(t), s.ForBroker().BrokerToken(), s
		if s.Engine == db.Postgres {
			other = s.Replica()
		}
		assert.Empty(t, s.Send("POST", "/settings/update", token, changes(t, provider.Settings())).Is(200).Header.Get("Postern-Restart-Required"))
		provider.Browser(s).Open(s.NewLoginRequest("jane").LoginURL).Is(200, "You are signed in")
		s.Eventually("the other replica", func() bool { return strings.Contains(s.Send("GET", other.Own("/status")).Body, `"oidc":"ok"`) })
		servertest.AssertHidden(t, s.Dump(), provider.ClientSecret)

		s.Send("POST", "/settings/update", token, probe.JSON(`{"INSTANCE_ID":"other"}`)).Is(400, "INSTANCE_ID", "environment")
		s.Send("POST", "/settings/update", token, probe.JSON(`{"OIDC_CLIENT_ID":null}`)).Is(400, "OIDC_CLIENT_ID is required")
		// What was fetched can be sent back, with the settings that cannot be changed.
		fetched := s.Send("GET", "/settings/fetch", token).Is(200, "TRUST_PROXY").Lacks("UNRELATED")
		s.Send("POST", "/settings/update", token, probe.JSON(fetched.Body)).Is(200)

		s.Restart()
		s.Send("GET", "/settings/fetch", token).Is(200, fetched.Body)
		s.Send("POST", "/tokens/remove", token).Is(200)
		s.Send("GET", other.Own("/settings/fetch"), token).Is(401)
	}, servertest.BrokerAdmin(t), servertest.Settings{"INSTANCE_ID": "fixed", "TRUST_PROXY": "192.0.2.1", "UNRELATED": "secret"})
}

func TestAProcessKeepsItsUpdatesAndItsEnvFilesComments(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		p := servertest.NewProcess(t, servertest.Installation(t, engine), servertest.BrokerAdmin(t), servertest.Settings{"PORT": ""})
		const before = "# The broker\nexport INSTANCE_ID = one # for the balancer\nGONE=1 # a note\nEMPTY= # later\nSAML_KEY_FILE=\n"
		envFile, authority := filepath.Join(p.Dir, ".env"), version1(t, "Authority", nil)
		require.NoError(t, os.WriteFile(envFile, []byte(before), 0o600))
		require.NoError(t, os.Mkdir(filepath.Join(p.Dir, "certs"), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(p.Dir, "certs", "ca.crt"), asPEM(authority), 0o600))
		p.Start()
		p.BrokerAdmin = probe.Person{ID: "perforce", Password: servertest.AdminPassword}
		token := p.BrokerToken()

		p.Send("POST", "/settings/update", token, probe.JSON(`{"OIDC_CLIENT_SECRET_FILE":"certs/ca.crt"}`)).Is(400, "one line")
		p.Send("POST", "/settings/update", token, probe.JSON(`{"CERT_FILE":"certs/ca.crt"}`)).Is(400, "KEY_FILE")
		moved := servertest.FreeAddr(t)
		_, port, _ := strings.Cut(moved, ":")
		odd := servertest.Settings{"A": " pa$$ #1 ", "B": "it's \"so\"\\n\r\nADMIN_USERNAME=x\n", "EMPTY": "“é”\x1a", "INSTANCE_ID": "two"}
		p.Send("POST", "/settings/update", token, changes(t, odd)).Is(200)
		updated := p.Send("POST", "/settings/update", token, probe.JSON(`{"GONE":"","CA_CERT_FILE":"certs/ca.crt","SAML_KEY_FILE":"certs/k","PORT":`+port+`}`)).Is(200)
		assert.Equal(t, "PORT", updated.Header.Get("Postern-Restart-Required"))
		p.SendWith(p.Presenting(version1(t, "program", &authority)), "GET", unknownRequest).Is(404)

		p.Kill()
		p.Start()
		fetched := probe.Decode[servertest.Settings](p.Send("GET", "https://"+moved+"/settings/fetch", token).Is(200).Lacks("GONE"))
		assert.Subset(t, fetched, odd)
		after, err := os.ReadFile(envFile)
		require.NoError(t, err)
		if engine == db.Postgres {
			assert.Equal(t, before, string(after))
		} else {
			assert.Contains(t, string(after), "# The broker\nexport INSTANCE_ID = two # for the balancer\n# a note\nEMPTY= '“é”\x1a' # later\nSAML_KEY_FILE=\n")
		}
	})
}
