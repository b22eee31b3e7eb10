package hydra_test

import (
	"cmp"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// standIn answers as the admin API of Hydra 2.3 does. make test-hydra checks Postern against the real one.
type standIn struct {
	mu sync.Mutex
	// replies are "<status> <body>", by challenge, token or a client's path. "DELETE" is for every revocation.
	replies map[string]string
	// consented lists people's tokens by "<subject> <client>".
	consented map[string][]string
	calls     []string
}

const accepted = "https://hydra.example/next"

func (h *standIn) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h.mu.Lock()
	defer h.mu.Unlock()
	path, _ := strings.CutPrefix(r.URL.Path, "/admin/oauth2")
	kind, _, _ := strings.Cut(strings.TrimPrefix(path, "/auth/requests/"), "/")
	reply, known := h.replies[r.FormValue(kind+"_challenge")+r.FormValue("token")]
	body, _ := io.ReadAll(r.Body)
	switch {
	case strings.HasPrefix(path, "/admin/clients/"):
		reply = cmp.Or(h.replies[path], `404 {}`)
	case r.Method == http.MethodDelete && h.replies["DELETE"] != "":
		reply = h.replies["DELETE"]
	case r.Method == http.MethodDelete:
		for _, token := range h.consented[r.FormValue("subject")+" "+r.FormValue("client")] {
			delete(h.replies, token)
		}
		h.calls, reply = append(h.calls, path+"?"+r.URL.RawQuery), "204 "
	case !known && path == "/introspect":
		reply = `200 {"active":false}`
	case !known:
		reply = `404 {"error":"Not Found"}`
	case r.Method == http.MethodPut && !acceptable(path, body):
		reply = `400 {"error":"invalid_request"}`
	case r.Method == http.MethodPut:
		h.calls, reply = append(h.calls, path+" "+string(body)), `200 {"redirect_to":"`+accepted+`"}`
	}
	status, _ := strconv.Atoi(reply[:3])
	w.WriteHeader(status)
	_, _ = io.WriteString(w, reply[4:])
}

// acceptable is false for a body with a key that Hydra does not know.
func acceptable(path string, body []byte) bool {
	known := strings.Fields(map[string]string{
		"/auth/requests/login/accept":   "subject remember remember_for acr amr context extend_session_lifespan",
		"/auth/requests/consent/accept": "grant_scope grant_access_token_audience remember remember_for context session",
		"/auth/requests/consent/reject": "error error_description error_hint error_debug status_code",
	}[path])
	var fields map[string]json.RawMessage
	if json.Unmarshal(body, &fields) != nil {
		return len(known) == 0
	}
	for name := range fields {
		if !slices.Contains(known, name) {
			return false
		}
	}
	return true
}

func (h *standIn) seen() string {
	h.mu.Lock()
	defer h.mu.Unlock()
	return strings.Join(h.calls, "\n")
}

func start(t *testing.T, replies map[string]string) (*servertest.Server, *standIn, probe.Person) {
	t.Helper()
	hydra := &standIn{replies: replies, consented: map[string][]string{}}
	server := httptest.NewServer(hydra)
	t.Cleanup(server.Close)
	s := servertest.One(t, servertest.Settings{"POSTERN_HYDRA_ADMIN_URL": server.URL})
	return s, hydra, s.AddPerson(probe.Person{ID: "Maya", Password: "secret", Email: "maya@example.com"})
}

func TestHydrasLoginsTakeTheSameSteps(t *testing.T) {
	long := strings.Repeat("x", 1500) + "=="
	s, hydra, person := start(t, map[string]string{
		long: `200 {"client":{"client_name":"Shop"}}`, "known": `200 {"skip":true,"subject":"Maya"}`, "deleted": `200 {"skip":true,"subject":"gone"}`,
		"old": `401 {}`, "handled": `410 {"redirect_to":"https://hydra.example/again"}`, "broken": `500 {}`,
	})
	authenticate := func(challenge, id string) probe.Reply {
		return s.Got(s.Identity.Authenticate(s.Ctx, identity.AuthenticateRequest{Challenge: challenge, ID: &id, Password: &person.Password}))
	}
	authenticate("old", "maya").Is(400, "challenge")
	authenticate("unknown", "maya").Is(400, "challenge")
	authenticate("broken", "maya").Is(503)
	authenticate("handled", "").Is(200, `"redirect_to":"https://hydra.example/again"`)
	authenticate("deleted", "").Is(200, `"authenticated":false`)
	assert.Equal(t, "/again", s.NewBrowser().Open("/login?login_challenge=handled").Left.Path)

	app := s.EnableTOTP(person)
	authenticate(long, "maya").Is(200, `"totp_required":true`).Lacks(accepted)
	assert.Empty(t, hydra.seen())
	s.Got(s.Identity.VerifyOTP(s.Ctx, identity.OTPRequest{ID: "maya", OTP: app.Code(0), Challenge: long})).Is(200, accepted)
	assert.Contains(t, hydra.seen(), `"subject":"Maya","remember":true,"remember_for":1800,"amr":["pwd","otp"]`)

	authenticate("known", "").Is(200, accepted, `"id":"Maya"`)
	page := s.NewBrowser().Open("/login?" + probe.Values("login_challenge", long).Encode())
	page.Is(200, "Shop")
	assert.Equal(t, accepted, page.SignIn(person).Submit("code", app.Code(1)).Left.String())
}

func TestHydrasConsentsAndLogoutsAreAnswered(t *testing.T) {
	s, hydra, _ := start(t, map[string]string{
		"ask":  `200 {"subject":"Maya","requested_scope":["openid","email","orders"],"client":{"client_id":"shop"}}`,
		"skip": `200 {"subject":"Maya","skip":true}`, "out": `200 {"subject":"Maya"}`,
	})
	question := s.NewBrowser().Open("/consent?consent_challenge=ask")
	question.Is(200, "shop", "See your e-mail address", "orders")
	question.Submit("decision", "deny")
	assert.Contains(t, hydra.seen(), "access_denied")
	question.Submit("decision", "allow")
	assert.Contains(t, hydra.seen(), `"id_token":{"email":"maya@example.com","email_verified":true`)
	assert.Equal(t, accepted, s.NewBrowser().Open("/consent?consent_challenge=skip").Left.String())

	s.Got(s.Identity.Logout(s.Ctx, identity.LogoutRequest{Challenge: "out"})).Is(200, accepted)
	s.Got(s.Identity.Logout(s.Ctx, identity.LogoutRequest{Challenge: "unknown"})).Is(400)
	assert.Equal(t, accepted, s.NewBrowser().Open("/logout?logout_challenge=out").Submit().Left.String())
}

func TestHydrasAccessTokensOpenOnlyTheIdentityAPI(t *testing.T) {
	token := func(fields string) string {
		return `200 {"active":true,"scope":"read:identity onegini_api_admin","token_use":"access_token",` + fields + `}`
	}
	s, hydra, _ := start(t, map[string]string{
		"machine": token(`"sub":"ui","client_id":"ui"`), "person": token(`"sub":"Maya","client_id":"ui"`),
		"earlier": token(`"sub":"Maya","client_id":"ui","iat":1700000000`), "refresh": token(`"sub":"ui","client_id":"ui","token_use":"refresh_token"`),
	})
	read := func(id, token string) probe.Reply { return s.Send("GET", "/identities?id="+id, probe.Bearer(token)) }
	for token, statuses := range map[string][2]int{"machine": {200, 200}, "person": {200, 403}, "earlier": {401, 401}, "refresh": {401, 401}, "unknown": {401, 401}} {
		assert.Equal(t, statuses, [2]int{read("maya", token).Status, read("admin", token).Status}, token)
	}
	s.Got(s.Config.ListWebHooks(s.Ctx, probe.Bearer("machine"))).Is(401)

	s.Send("DELETE", "/user/maya", s.Admin()).Is(204)
	read("admin", "person").Is(401)
	s.Eventually("Hydra to be told", func() bool {
		return hydra.seen() == "/auth/sessions/login?subject=Maya\n/auth/sessions/consent?all=true&subject=Maya"
	})
}

func TestASignInThatHydraRemembersFromBeforeAResetCountsForNothing(t *testing.T) {
	s, hydra, person := start(t, map[string]string{
		"DELETE":    `500 {}`, // Hydra is not told.
		"first":     `200 {"session_id":"old"}`,
		"second":    `200 {"session_id":"new"}`,
		"old login": `200 {"skip":true,"subject":"Maya","session_id":"old"}`,
		"new login": `200 {"skip":true,"subject":"Maya","session_id":"new"}`,
		"old":       `200 {"skip":true,"subject":"Maya","login_session_id":"old"}`,
		"new":       `200 {"skip":true,"subject":"Maya","login_session_id":"new"}`,
	})
	open := func(page, challenge string) probe.Page {
		return s.NewBrowser().Open("/" + page + "?" + probe.Values(page+"_challenge", challenge).Encode())
	}
	open("login", "first").SignIn(person)
	assert.False(t, open("login", "old login").AsksForPassword())
	s.Send("PUT", "/authn/password/maya", s.Admin(), probe.Form("password", person.Password)).Is(200)
	open("login", "second").SignIn(person)

	assert.True(t, open("login", "old login").AsksForPassword())
	open("consent", "old")
	assert.NotContains(t, hydra.seen(), "consent/accept")
	assert.False(t, open("login", "new login").AsksForPassword())
	open("consent", "new")
	assert.Contains(t, hydra.seen(), "consent/accept")
}

func TestADemandInHydrasRequestIsPassedToAProvider(t *testing.T) {
	s, _, _ := start(t, map[string]string{
		"again":  `200 {"request_url":"https://hydra.example/oauth2/auth?prompt=consent+login"}`,
		"recent": `200 {"request_url":"https://hydra.example/oauth2/auth?max_age=60"}`,
		"any":    `200 {"request_url":"https://hydra.example/oauth2/auth?client_id=shop"}`,
	})
	s.Restart(servertest.StartOIDCProvider(t).Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	for challenge, maxAge := range map[string]string{"again": "0", "recent": "60", "any": ""} {
		assert.Equal(t, maxAge, s.NewBrowser().Open("/login?login_challenge="+challenge).Submit("provider", "oidc").Param("max_age"))
	}
}

func TestALogoutThatHydraNoLongerKnowsIsNotReportedAsDone(t *testing.T) {
	s, _, _ := start(t, map[string]string{"old": `401 {}`})
	s.NewBrowser().Open("/logout?logout_challenge=old").Submit().Is(400).Lacks("You are signed out")
}
