//go:build hydra

package hydra_test

import (
	"fmt"
	"net"
	"os"
	"os/exec"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// make test-hydra runs this in a network namespace that has only loopback,
// because Hydra reports its use whatever it is told.
const public, admin = "http://127.0.0.1:4444", "http://127.0.0.1:4445"

func startHydra(t *testing.T, s *servertest.Server) {
	t.Helper()
	interfaces, err := net.Interfaces()
	require.NoError(t, err)
	for _, found := range interfaces {
		require.False(t, found.Flags&net.FlagUp != 0 && found.Flags&net.FlagLoopback == 0, "run this with make test-hydra")
	}
	environment := []string{
		"DSN=" + dbtest.Empty(t, db.Postgres).URL, "SECRETS_SYSTEM=" + servertest.SecretKey, "URLS_SELF_ISSUER=" + public, "LOG_LEVEL=error",
		"URLS_LOGIN=" + s.URL("/login"), "URLS_CONSENT=" + s.URL("/consent"), "URLS_LOGOUT=" + s.URL("/logout"),
		"SERVE_PUBLIC_HOST=127.0.0.1", "SERVE_ADMIN_HOST=127.0.0.1",
	}
	hydra := func(args ...string) *exec.Cmd {
		cmd := exec.CommandContext(t.Context(), os.Getenv("HYDRA"), args...)
		cmd.Env, cmd.Stderr = environment, s.Log
		return cmd
	}
	require.NoError(t, hydra("migrate", "sql", "up", "-e", "--yes").Run())
	server := hydra("serve", "all", "--dev", "--sqa-opt-out")
	require.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() }) // The next test needs its ports.
	s.Eventually("Hydra", func() bool {
		reply, err := s.HTTP.Get(admin + "/health/ready")
		return err == nil && reply.StatusCode == 200
	})
}

func TestTheOriginalUIsCallsWorkInFrontOfARealHydra(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_HYDRA_ADMIN_URL": admin})
	startHydra(t, s)
	s.Send("POST", admin+"/admin/clients", probe.JSON(`{"client_id":"ui","client_secret":"ui-secret","redirect_uris":["`+probe.RedirectURL+`"],
		"grant_types":["authorization_code","client_credentials"],"scope":"openid email authenticate:identity logout:identity read:identity"}`)).Is(201)
	provider, err := oidc.NewProvider(t.Context(), public)
	require.NoError(t, err)
	machine, err := (&clientcredentials.Config{ClientID: "ui", ClientSecret: "ui-secret", TokenURL: provider.Endpoint().TokenURL,
		Scopes: []string{"authenticate:identity", "logout:identity"}}).Token(t.Context())
	require.NoError(t, err)
	ui := probe.Bearer(machine.AccessToken)
	config := oauth2.Config{ClientID: "ui", ClientSecret: "ui-secret", Endpoint: provider.Endpoint(), RedirectURL: probe.RedirectURL, Scopes: []string{"openid", "email", "read:identity"}}
	authenticate := func(request identity.AuthenticateRequest) identity.AuthenticateReply {
		return probe.Decode[identity.AuthenticateReply](s.Got(s.Identity.Authenticate(s.Ctx, request, ui)).Is(200))
	}
	person, browser := s.NewPerson(), s.NewBrowser()
	browser.Visits = []string{public}
	app := s.EnableTOTP(person)

	challenge := browser.Open(config.AuthCodeURL("some-state")).Param("login_challenge")
	assert.False(t, authenticate(identity.AuthenticateRequest{Challenge: challenge}).Authenticated)
	step := browser.Open(authenticate(identity.AuthenticateRequest{Challenge: challenge, ID: &person.ID, Password: &person.Password}).RedirectTo).Param("otp_challenge")
	s.Got(s.Identity.VerifyChallenge(s.Ctx, identity.ChallengeAnswer{OTPChallenge: step, Code: app.Code(0)}, ui)).Is(200, `"verified":true`)
	back := browser.Open(authenticate(identity.AuthenticateRequest{Challenge: challenge, OTPChallenge: &step}).RedirectTo).Submit("decision", "allow")
	token, err := config.Exchange(t.Context(), back.Param("code"))
	require.NoError(t, err)
	info, err := provider.UserInfo(t.Context(), oauth2.StaticTokenSource(token))
	require.NoError(t, err)
	assert.Equal(t, []string{person.ID, person.Email}, []string{info.Subject, info.Email})
	s.Send("GET", "/identities?id="+person.ID, probe.Bearer(token.AccessToken)).Is(200)
	assert.NotEmpty(t, browser.Open(config.AuthCodeURL("some-state")).Param("code"), "login and consent are skipped")

	logout := identity.LogoutRequest{Challenge: browser.Open(public + "/oauth2/sessions/logout").Param("logout_challenge")}
	browser.Open(probe.Decode[identity.LogoutReply](s.Got(s.Identity.Logout(s.Ctx, logout, ui)).Is(200)).RedirectTo)
	assert.NotEmpty(t, browser.Open(config.AuthCodeURL("some-state")).SignIn(person).Submit("code", app.Code(1)).Param("code"), "through Postern's own pages")
	s.Got(s.Identity.Authenticate(s.Ctx, identity.AuthenticateRequest{Challenge: "garbled"}, ui)).Is(400)

	// A login that was accepted before a reset, and is followed after Hydra has been told of it.
	late, other := s.NewBrowser(), s.NewPerson()
	late.Visits = browser.Visits
	challenge = late.Open(config.AuthCodeURL("some-state")).Param("login_challenge")
	held := authenticate(identity.AuthenticateRequest{Challenge: challenge, ID: &other.ID, Password: &other.Password}).RedirectTo
	s.Send("PUT", "/authn/password/"+other.ID, s.Admin(), probe.Form("password", other.Password)).Is(200)
	s.Eventually("the job", func() bool { return s.Count(`river_job WHERE kind = 'hydra_revoke' AND finalized_at IS NULL`) == 0 })
	assert.Equal(t, "access_denied", late.Open(held).Submit("decision", "allow").Param("error"))
	assert.NotEmpty(t, late.Open(config.AuthCodeURL("some-state")).SignIn(other).Submit("decision", "allow").Param("code"))
	assert.NotEmpty(t, late.Open(config.AuthCodeURL("some-state")).Param("code"), "the new sign-in is remembered")

	s.Send("DELETE", "/user/"+person.ID, s.Admin()).Is(204)
	s.Eventually("Hydra to revoke the token", func() bool {
		_, err := provider.UserInfo(t.Context(), oauth2.StaticTokenSource(token))
		return err != nil
	})
}

func TestARealHydraTellsAMachineFromThePersonWithItsID(t *testing.T) {
	s := servertest.Start(t, db.SQLite, servertest.Settings{"POSTERN_HYDRA_ADMIN_URL": admin})
	startHydra(t, s)
	s.Send("POST", admin+"/admin/clients", probe.JSON(`{"client_id":"ui","client_secret":"ui-secret",
		"redirect_uris":["`+probe.RedirectURL+`"],"scope":"offline_access read:identity",
		"grant_types":["authorization_code","refresh_token","client_credentials"]}`)).Is(201)
	config := oauth2.Config{
		ClientID:     "ui",
		ClientSecret: "ui-secret",
		Endpoint:     oauth2.Endpoint{AuthURL: public + "/oauth2/auth", TokenURL: public + "/oauth2/token"},
		RedirectURL:  probe.RedirectURL,
		Scopes:       []string{"read:identity", "offline_access"},
	}
	machine, err := (&clientcredentials.Config{
		ClientID: "ui", ClientSecret: "ui-secret", TokenURL: config.Endpoint.TokenURL, Scopes: config.Scopes[:1],
	}).Token(t.Context())
	require.NoError(t, err)
	person := s.AddPerson(probe.Person{ID: "ui", Password: "secret", Email: "ui@example.com"})
	signIn := func(consent func(*probe.Browser, probe.Page) probe.Page) *oauth2.Token {
		browser := s.NewBrowser()
		browser.Visits = []string{public}
		question := browser.Open(config.AuthCodeURL("some-state", oauth2.SetAuthURLParam("prompt", "consent"))).SignIn(person)
		token, err := config.Exchange(t.Context(), consent(browser, question).Param("code"))
		require.NoError(t, err)
		return token
	}
	refresh := func(token *oauth2.Token) string {
		next, err := config.TokenSource(t.Context(), &oauth2.Token{RefreshToken: token.RefreshToken}).Token()
		require.NoError(t, err)
		return next.AccessToken
	}

	marked := signIn(func(_ *probe.Browser, question probe.Page) probe.Page { return question.Submit("decision", "allow") })
	assert.Equal(t, "person", kindOf(s, marked.AccessToken))
	assert.Equal(t, "person", kindOf(s, refresh(marked)), "a refresh keeps the mark")

	byOwnPage := func(browser *probe.Browser, question probe.Page) probe.Page {
		accept := admin + "/admin/oauth2/auth/requests/consent/accept?" + question.Request.URL.RawQuery
		reply := s.Send("PUT", accept, probe.JSON(`{"grant_scope":["read:identity","offline_access"]}`)).Is(200)
		return browser.Open(fmt.Sprint(reply.Object()["redirect_to"]))
	}
	assert.Equal(t, "nobody", kindOf(s, signIn(byOwnPage).AccessToken))
	assert.Equal(t, "nobody", kindOf(s, refresh(signIn(byOwnPage))))
	assert.Equal(t, "machine", kindOf(s, machine.AccessToken))
	s.Send("DELETE", "/user/ui", s.Admin()).Is(204)
	assert.Equal(t, "machine", kindOf(s, machine.AccessToken))
}
