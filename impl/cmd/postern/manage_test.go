package main_test

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// shell runs the real command in one folder, with one environment.
type shell struct {
	t        *testing.T
	dir      string
	settings servertest.Settings
	stdin    string
}

func beside(t *testing.T, s *servertest.Server) shell {
	return shell{t: t, dir: t.TempDir(), settings: s.Settings}
}

func (sh shell) typing(stdin string) shell {
	sh.stdin = stdin
	return sh
}

// exits checks the exit code, and returns all output.
func (sh shell) exits(code int, args ...string) string {
	sh.t.Helper()
	cmd := servertest.Command(sh.t, sh.dir, sh.settings, args...)
	cmd.Stdin = strings.NewReader(sh.stdin)
	output, _ := cmd.CombinedOutput()
	require.Equal(sh.t, code, cmd.ProcessState.ExitCode(), "postern %q: %s", args, output)
	return string(output)
}

func (sh shell) run(args ...string) string {
	sh.t.Helper()
	return sh.exits(0, args...)
}

func (sh shell) object(args ...string) (object probe.Object) {
	sh.t.Helper()
	require.NoError(sh.t, json.Unmarshal([]byte(sh.run(append(args, "--json")...)), &object))
	return object
}

func TestThreeCommandsLeadToATokenWithAHooksClaim(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		sh, hook := beside(t, s), s.NewReceiver(mockwebhook.Config{Issuer: s.Issuer()})
		hook.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"plan":"gold"}}`})
		sh.run("hook", "create", "plan", hook.BaseURI())
		sh.run("client", "create", "shop", "--hook", "plan")
		assert.Contains(t, sh.run("token", "shop", "--claims"), `"plan": "gold"`)

		assert.Regexp(t, `after\.plan +gold`, sh.run("hook", "try", "plan", "--client", "shop"))
		hook.Reply(mockwebhook.Reply{Status: 500})
		sh.exits(6, "token", "shop")
		sh.exits(1, "hook", "try", "plan")
		assert.Contains(t, sh.run("hook", "failures", "plan"), "the status is not 200")
	})
}

func TestPeopleAndGroupsAreManaged(t *testing.T) {
	s := servertest.One(t)
	sh, id, group := beside(t, s), `<b>"Ünï"</b>`, "sales, east"
	sh.run("group", "create", group)
	sh.exits(3, "identity", "create", id, "--group", "typo")
	created := sh.object("identity", "create", id, "--name", "Maya\u202e", "--group", group)
	assert.Equal(t, []any{group}, created["groups"])
	s.SignedIn(probe.Person{ID: id, Password: fmt.Sprint(created["password"])})
	assert.Contains(t, sh.run("identity", "show", id), `Maya\u202e`)
	assert.NotContains(t, sh.object("identity", "show", id), "password")

	assert.Equal(t, []any{"admins"}, sh.object("group", "update", group, "--join", "admins")["inside"])
	sh.typing("a chosen one\n").run("identity", "update", id, "--password-stdin", "--email", "maya@example.com", "--no-totp")
	s.SignedIn(probe.Person{ID: id, Password: "a chosen one"}).Send("GET", "/admin").Is(200)
	assert.Contains(t, sh.exits(2, "identity", "update", id, "--email", "maya"), "email")
	sh.exits(5, "identity", "create", id)

	sh.run("identity", "delete", id)
	sh.run("group", "delete", group)
	assert.Equal(t, "admin\n", sh.run("identity", "list"))
	assert.JSONEq(t, `["admins"]`, sh.run("group", "list", "--json"))
	sh.exits(3, "group", "show", group)
	sh.exits(80, "identity", "delete", "")
}

func TestClientsHooksSubscriptionsAndKeysAreManaged(t *testing.T) {
	s := servertest.One(t)
	sh, receiver := beside(t, s), s.NewReceiver(mockwebhook.Config{})
	sh.run("scope", "create", "orders")
	sh.typing("hook password").run("hook", "create", "plan", receiver.BaseURI(), "--auth", "BASIC", "--username", "postern", "--password-stdin")
	assert.Subset(t, sh.object("hook", "update", "plan", "--name", "Plan"), probe.Object{"name": "Plan", "username": "postern"})
	secret := fmt.Sprint(sh.object("client", "create", "shop", "--redirect", probe.RedirectURL, "--no-consent", "--extra-scope", "orders", "--hook", "plan")["client_secret"])
	assert.Equal(t, "orders", s.Client("shop", &secret).SignIn(servertest.AdminPerson(), "scope", "orders").Scope)
	assert.Subset(t, sh.object("client", "update", "shop", "--hook", "", "--lifetime", "60"),
		probe.Object{"web_hook_ids": []any{}, "access_token_expires_in": 60.0, "consent_disabled": true, "redirect_url": probe.RedirectURL})
	sh.exits(2, "token", "shop")

	assert.Contains(t, sh.run("subscription", "create", "crm", receiver.BaseURI(), "--event", "identity.*"), "whsec_")
	assert.Subset(t, sh.object("subscription", "update", "crm", "--status", "PAUSED"), probe.Object{"_status": "PAUSED", "_events": []any{"identity.*"}})
	for kind, id := range map[string]string{"client": "shop", "hook": "plan", "subscription": "crm"} {
		assert.Contains(t, sh.run(kind, "list"), id)
		sh.run(kind, "delete", id)
		sh.exits(3, kind, "show", id)
	}
	kid := sh.object("keys", "rotate")["kid"]
	assert.Equal(t, kid, s.JWTHeader(strings.TrimSpace(sh.run("token", "admin")))["kid"])
}

func TestRotatingWithRevokeLeavesOnlyTheNewKey(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		sh := beside(t, s)
		token := probe.Bearer(strings.TrimSpace(sh.run("token", "admin")))
		sh.run("keys", "rotate")
		s.Got(s.Config.ListSigningKeys(s.Ctx, token)).Is(200)

		kid, _ := sh.object("keys", "rotate", "--revoke")["kid"].(string)
		s.Got(s.Config.ListSigningKeys(s.Ctx, token)).Is(401)
		assert.Len(t, s.Send("GET", "/oauth/v1/keys").Is(200, kid).Object()["keys"], 1)
	})
}

func TestACommandWithOtherSettingsLeavesTheSigningKeyAlone(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Settings["POSTERN_SIGNING_ALG"] = "RS256"
		assert.Equal(t, "ES256", s.JWTHeader(strings.TrimSpace(beside(t, s).run("token", "admin")))["alg"])
		assert.Equal(t, 1, s.Count("signing_keys"))
	})
}

func TestFromAnotherMachineItTakesCredentials(t *testing.T) {
	s := servertest.One(t)
	sh := shell{t: t, dir: t.TempDir(), settings: servertest.Settings{
		"POSTERN_URL": s.BaseURL, "POSTERN_CLIENT_SECRET": servertest.AdminSecret, "POSTERN_CA": filepath.Join(s.Parsed().TLSDir(), "ca.crt"),
	}}
	assert.Equal(t, "admin\n", sh.run("identity", "list"))
	limited := s.NewAPIClient("onegini_api_config")
	assert.Contains(t, sh.exits(4, "hook", "list", "--client-id", limited.ID, "--client-secret", limited.Secret), "onegini_api_admin")
	assert.Equal(t, "onegini_api_config", sh.object("token", limited.ID, "--client-secret", limited.Secret)["scope"])
	sh.exits(4, "hook", "list", "--client-secret", "wrong")
	assert.Contains(t, sh.exits(6, "hook", "list", "--ca", ""), "certificate")
	sh.exits(6, "hook", "list", "--url", "https://"+servertest.FreeAddr(t))
}

func TestTheShellCompletesCommandsAndChoices(t *testing.T) {
	t.Parallel()
	for line, want := range map[string]string{"postern subs": "subscription\n", "postern hook create --type D": "DABP\n"} {
		assert.Equal(t, want, shell{t: t, dir: t.TempDir(), settings: servertest.Settings{"COMP_LINE": line}}.run())
	}
}

func TestCheckSaysHowToMendWhatFails(t *testing.T) {
	s := servertest.One(t, servertest.StartSMTP(t, "smtp").Settings, servertest.StartOIDCProvider(t).Settings())
	sh := beside(t, s)
	assert.Regexp(t, `(?s)ok +settings.*ok +database.*ok +certificate.*ok +mail.*ok +OpenID Connect.*ok +server`, sh.run("check"))

	nowhere := servertest.FreeAddr(t)
	for subject, wrong := range map[string][2]string{
		"settings": {"PORT", "eighty"}, "database": {"POSTERN_SECRET_KEY", strings.Repeat("x", 32)},
		"mail": {"POSTERN_SMTP_URL", "smtp://" + nowhere}, "OpenID Connect": {"OIDC_ISSUER_URI", "http://" + nowhere},
	} {
		was := s.Settings[wrong[0]]
		s.Settings[wrong[0]] = wrong[1]
		assert.Regexp(t, `(?s)FAILED +`+subject+`.*`+wrong[0], sh.exits(1, "check"))
		s.Settings[wrong[0]] = was
	}

	fresh := shell{t: t, dir: t.TempDir(), settings: servertest.Settings{"SVC_BASE_URI": "https://" + nowhere, "POSTERN_SIGNING_ALG": "ES256"}}
	assert.Regexp(t, `warning +database`, fresh.run("check"))
	assert.NoDirExists(t, filepath.Join(fresh.dir, "data"))
}
