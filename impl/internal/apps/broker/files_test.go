package broker_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// startWithFiles runs a process with administration on, in a folder with files.
func startWithFiles(t *testing.T, engine db.Engine, files map[string]string) (*servertest.Process, probe.Option) {
	t.Helper()
	p := servertest.NewProcess(t, servertest.Installation(t, engine), servertest.BrokerAdmin(t))
	for name, content := range files {
		require.NoError(t, os.WriteFile(filepath.Join(p.Dir, name), []byte(content), 0o600))
	}
	p.Start()
	p.BrokerAdmin = probe.Person{ID: "perforce", Password: servertest.AdminPassword}
	return p, p.BrokerToken()
}

func TestAnUpdateMeetsTheSameRulesInAnyCase(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		token := s.ForBroker().BrokerToken()
		update := func(body string) probe.Reply { return s.Send("POST", "/settings/update", token, probe.JSON(body)) }
		update(`{"trust_proxy":"true"}`).Is(400, "only on the server")
		update(`{"Assume_Client_Authorized":"true"}`).Is(400, "only on the server")
		update(`{"oidc_client_secret_file":"data/secret.key"}`).Is(400, "inside certs/")
		update(`{"login_timeout":"1","LOGIN_TIMEOUT":"2"}`).Is(400, "twice")
		update(`{"key_passphrase":"hunter2","login_timeout":"90"}`).Is(200)
		s.Restart()
		s.Send("GET", "/settings/fetch", token).Is(200, `"LOGIN_TIMEOUT":"90"`).Lacks("hunter2")
	}, servertest.BrokerAdmin(t))
}

func TestUpdatesOfTheOriginalsFilesSurviveARestart(t *testing.T) {
	for name, before := range map[string]string{
		".env": "# A note\ninstance_id=one\nforce_authn=true\nKEY_PASSPHRASE=x\nkey_passphrase=hunter2\n" +
			"oidc_client_key=hunter2\npostern_secret_key=hunter2\n",
		"config.toml": "# A note\ninstance_id = 'one'\nforce_authn = true\nkey_passphrase = 'hunter2'\n[logging]\n",
	} {
		t.Run(name, func(t *testing.T) {
			dbtest.Each(t, func(t *testing.T, engine db.Engine) {
				p, token := startWithFiles(t, engine, map[string]string{name: before})
				p.Send("GET", "/settings/fetch", token).Is(200, `"INSTANCE_ID":"one"`, "FORCE_AUTHN").Lacks("hunter2")
				kept := servertest.Settings{"INSTANCE_ID": "two", "OIDC_CLIENT_SECRET": "base64:YSNi", "OWN": "'1'"}
				p.Send("POST", "/settings/update", token, changes(t, kept)).Is(200)
				p.Send("POST", "/settings/update", token, probe.JSON(`{"FORCE_AUTHN":"","LOGIN_TIMEOUT":"9"}`)).Is(200)
				p.Send("POST", "/settings/update", token, probe.JSON(`{"LOGIN_TIMEOUT":"never"}`)).Is(400)

				p.Kill()
				p.Start()
				fetched := p.Send("GET", "/settings/fetch", token).Is(200, `"LOGIN_TIMEOUT":"9"`)
				assert.Subset(t, probe.Decode[servertest.Settings](fetched.Lacks("FORCE_AUTHN")), kept)
				after, err := os.ReadFile(filepath.Join(p.Dir, name))
				require.NoError(t, err)
				assert.Contains(t, string(after), "# A note\n")
			})
		})
	}
}

func TestAnUpdateCannotWakeAConfigTOML(t *testing.T) {
	p, token := startWithFiles(t, db.SQLite, map[string]string{
		".env":        "INSTANCE_ID=one\n",
		"config.toml": "assume_client_authorized = true\n",
	})
	p.Send("POST", "/settings/update", token, probe.JSON(`{"INSTANCE_ID":""}`)).Is(400, "config.toml")
	p.Send("GET", unknownRequest).Is(401)
}
