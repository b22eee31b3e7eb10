package hydra_test

import (
	"fmt"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// issue makes an access token. A person's comes from a consent, and has what that put in its ext.
func (h *standIn) issue(subject, client string, issued time.Time, ext string) (token string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	token = probe.Unique("token")
	h.replies[token] = fmt.Sprintf(`200 {"active":true,"token_use":"access_token","sub":%q,"client_id":%q,"iat":%d,
		"scope":"read:identity authenticate:identity","ext":%s}`, subject, client, issued.Unix(), ext)
	if ext != ofMachine {
		h.consented[subject+" "+client] = append(h.consented[subject+" "+client], token)
	}
	return token
}

// The ext of a machine's token, and of a person's after a consent that Postern did not give.
const ofMachine, unmarked = "null", "{}"

func (h *standIn) set(key, reply string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.replies[key] = reply
}

// consent has Postern's page answer a consent, and returns what it puts in the tokens.
func (h *standIn) consent(s *servertest.Server, subject string) (ext string) {
	h.set("consent", `200 {"skip":true,"subject":"`+subject+`"}`)
	s.NewBrowser().Open("/consent?consent_challenge=consent")
	all := regexp.MustCompile(`"access_token":(\{.*?\})`).FindAllStringSubmatch(h.seen(), -1)
	require.NotEmpty(s, all, "a mark in %s", h.seen())
	return all[len(all)-1][1]
}

// signIn has Postern's page answer a login, which a consent needs once the person's access has been ended.
func (h *standIn) signIn(s *servertest.Server, id, password string) {
	h.set("login", `200 {}`)
	s.NewBrowser().Open("/login?login_challenge=login").SignIn(probe.Person{ID: id, Password: password})
}

// kindOf tells what a token is taken for by what it may read.
func kindOf(s *servertest.Server, token string) string {
	status := s.Send("GET", "/identities?id="+s.NewPerson().ID, probe.Bearer(token)).Status
	return map[int]string{200: "machine", 403: "person", 401: "nobody", 503: "unknown"}[status]
}

func TestAMachineIsNeverTakenForAPersonWithItsID(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{})
	for _, id := range []string{"admin", "ui"} {
		hydra.set("/admin/clients/"+id, `200 {"grant_types":["authorization_code","client_credentials"]}`)
	}
	ui := hydra.issue("ui", "ui", time.Now().Add(-time.Minute), ofMachine)
	assert.Equal(t, "machine", kindOf(s, ui))
	assert.Empty(t, hydra.seen(), "nothing is revoked while no person has its id")
	s.AddPerson(probe.Person{ID: "UI", Password: "secret", Email: "ui@example.com"})
	assert.Equal(t, "machine", kindOf(s, ui), "after someone has registered its id")
	s.Send("DELETE", "/user/UI", s.Admin()).Is(204)
	assert.Equal(t, "machine", kindOf(s, ui), "after they were deleted")
	assert.Equal(t, "machine", kindOf(s, hydra.issue("admin", "admin", time.Now(), ofMachine)))
}

func TestAMachineNamedAdminCannotSetAdminsPassword(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{"/admin/clients/admin": `200 {"grant_types":["client_credentials"]}`})
	machine := probe.Bearer(hydra.issue("admin", "admin", time.Now(), ofMachine))
	s.Send("PUT", "/identities/password", machine, probe.JSON(`{"id":"admin","password":"the machine's own"}`)).Is(403)
	s.SignedIn(servertest.AdminPerson())
}

func TestAPersonIsNeverTakenForTheClientWithTheirID(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{})
	issue := func(ext string) string { return hydra.issue("Maya", "Maya", time.Now(), ext) }

	hydra.set("/admin/clients/Maya", `200 {"grant_types":["authorization_code"]}`)
	marked := issue(hydra.consent(s, "Maya"))
	assert.Equal(t, "nobody", kindOf(s, issue(unmarked)))
	assert.Equal(t, "person", kindOf(s, marked), "no consent is revoked for a client that is never a machine")

	hydra.set("/admin/clients/Maya", `200 {"grant_types":["authorization_code","client_credentials"]}`)
	assert.Equal(t, "person", kindOf(s, marked))
	assert.Equal(t, "nobody", kindOf(s, issue(unmarked)))
	hydra.set("DELETE", `404 {}`)
	assert.Equal(t, "nobody", kindOf(s, issue(unmarked)), "if Hydra will not revoke")
	hydra.set("DELETE", `500 {}`)
	assert.Equal(t, "unknown", kindOf(s, issue(unmarked)), "if Hydra fails")

	s.Send("DELETE", "/user/Maya", s.Admin()).Is(204)
	assert.Equal(t, "unknown", kindOf(s, issue(unmarked)), "once they are deleted")
}

func TestHydrasTokensEndWithAPersonsAccessBeforeHydraKnows(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{"DELETE": `500 {}`})
	s.Clock.Freeze()
	issue := func(ext string) string { return hydra.issue("Maya", "shop", s.Clock.Now(), ext) }
	consent := hydra.consent(s, "Maya")
	earlier := []string{issue(consent), issue(unmarked)}
	for _, token := range earlier {
		require.Equal(t, "person", kindOf(s, token))
	}

	s.Clock.Advance(time.Millisecond)
	s.Send("PUT", "/identities/password", s.Admin(), probe.JSON(`{"id":"Maya","password":"another one"}`)).Is(200)
	for _, token := range earlier {
		assert.Equal(t, "nobody", kindOf(s, token))
	}
	s.Clock.Advance(time.Millisecond)
	hydra.signIn(s, "Maya", "another one")
	assert.Equal(t, "person", kindOf(s, issue(hydra.consent(s, "Maya"))), "a new consent counts at once")

	s.Clock.Advance(time.Second)
	assert.Equal(t, "nobody", kindOf(s, issue(consent)), "a refresh does not renew an old consent")
	assert.Equal(t, "person", kindOf(s, issue(unmarked)))
}

func TestAWriteRechecksHydrasTokenInItsOwnTransaction(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{})
	setPassword := func(caller probe.Credentials) probe.Reply {
		return s.Send("PUT", "/identities/password", caller, probe.JSON(`{"id":"Maya","password":"another one"}`))
	}
	c := servertest.OpenInstallation(t, s.Settings)
	caller, err := c.Logins.Hydra.Caller(s.Ctx, c.Accounts, hydra.issue("Maya", "shop", time.Now(), unmarked))
	require.NoError(t, err)
	write := func() error { return c.DB.Tx(access.With(s.Ctx, caller), func(*db.Tx) error { return nil }) }

	require.NoError(t, write())
	setPassword(s.Admin()).Is(200)
	assert.True(t, fault.Is(write(), fault.Unauthenticated))
	// The change that ends a token does not trip over its own check.
	hydra.signIn(s, "Maya", "another one")
	setPassword(probe.Bearer(hydra.issue("Maya", "shop", time.Now(), hydra.consent(s, "Maya")))).Is(200)
}

func TestAnAdministratorsHydraTokenChangesNoneOfTheirCredentials(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{})
	token := probe.Bearer(hydra.issue("admin", "shop", time.Now(), hydra.consent(s, "admin")))
	s.Send("GET", "/identities?id=admin", token).Is(200)
	s.Send("PUT", "/identities/password", token, probe.JSON(`{"id":"admin","password":"the shop's own"}`)).Is(403)
	s.Send("PUT", "/identities/totp", token, probe.JSON(`{"id":"admin","totp_required":false}`)).Is(403)
}

func TestHydrasTokenOfAProvidersPersonEndsWithTheirAdmission(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{})
	provider := servertest.StartOIDCProvider(t)
	s.Restart(provider.Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	provider.Browser(s).Open("/login").Submit("provider", "oidc").Is(200)
	token := hydra.issue(provider.Issuer()+"/1234567890", "shop", time.Now(), unmarked)
	require.Equal(t, "person", kindOf(s, token))
	s.Restart(servertest.Settings{"POSTERN_UPSTREAM_ALLOW": ""})
	assert.Equal(t, "nobody", kindOf(s, token))
}
