package signin_test

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// proofsOf returns those of a person's only session.
func proofsOf(s *servertest.Server, person probe.Person) (kinds []string, times []time.Time) {
	s.Helper()
	var proofs db.JSON[session.Proofs]
	s.Must(s.DB().Get(s.Ctx, &proofs, `SELECT proofs FROM sessions JOIN identities i ON i.key = identity_key WHERE id = $1`, person.ID))
	for _, proof := range proofs.V {
		kinds, times = append(kinds, proof.Kind), append(times, time.UnixMicro(proof.At))
	}
	return kinds, times
}

func TestASessionRecordsEachProofAndItsTime(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		person, client := s.NewPerson(), s.NewWebClient()
		first := s.SignedIn(person)
		flow := client.NewFlow()
		before := s.Claims(flow.Finish(first.Open(flow.URL)).ID)
		setUp := first.Open("/account/totp")
		app := s.Authenticator(setUp.Form().Values.Get("secret"))
		backup := regexp.MustCompile(`<code>(\w{5}-\w{5})<`).FindAllStringSubmatch(
			setUp.Submit("code", app.Code(0), "current_password", person.Password).Body, -1)

		flow = client.NewFlow("prompt", "none")
		assert.Subset(t, s.Claims(flow.Finish(first.Open(flow.URL)).ID), probe.Object{"sid": before["sid"], "amr": []any{"pwd", "otp"}},
			"setting TOTP up has stepped that session up")
		first.Open("/logout").Submit()

		for code, kind := range map[string]string{app.Code(1): "totp", backup[0][1]: "backup_code"} {
			browser, began := s.NewBrowser(), s.Now()
			step := browser.Open("/login").SignIn(person)
			s.Clock.Advance(7 * time.Second)
			step.Submit("code", code).Is(200, "Signed in as")
			kinds, times := proofsOf(s, person)
			require.Equal(t, []string{"password", kind}, kinds)
			assert.WithinDuration(t, began, times[0], time.Microsecond)
			assert.Equal(t, 7*time.Second, times[1].Sub(times[0]))
			browser.Open("/logout").Submit()
		}
		s.NewBrowser().LogIn(person, "otp", backup[1][1]).Is(200)
		kinds, _ := proofsOf(s, person)
		assert.Equal(t, []string{"password", "backup_code"}, kinds)
	})
}

func TestASessionThatLacksAFactorIsAskedForThatAloneAndKeepsItsID(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person, client, browser := s.NewPerson(), s.NewWebClient(), s.NewBrowser()
		flow := client.NewFlow()
		before := s.Claims(flow.Finish(browser.Open(flow.URL).SignIn(person)).ID)
		app, cookie := s.EnableTOTP(person), browser.Cookie("webauthn")
		s.Clock.Advance(20 * time.Minute)

		assert.Equal(t, "login_required", browser.Open(client.NewFlow("prompt", "none").URL).Param("error"))
		assert.True(t, browser.Open(client.NewFlow("max_age", "60").URL).AsksForPassword(), "an old password does not count")
		flow = client.NewFlow()
		step := browser.Open(flow.URL)
		step.Is(200, person.ID, "Use another account")
		step = step.Submit("code", probe.WrongCode(app.Code(0)))
		after := s.Claims(flow.Finish(step.Submit("code", app.Code(0))).ID)
		assert.Subset(t, after, probe.Object{"sid": before["sid"], "amr": []any{"pwd", "otp"}})
		assert.NotEqual(t, before["auth_time"], after["auth_time"])
		assert.NotEqual(t, cookie, browser.Cookie("webauthn"))
		_, times := proofsOf(s, person)
		assert.GreaterOrEqual(t, times[1].Sub(times[0]), 20*time.Minute)

		s.Clock.Advance(11 * time.Minute)
		browser.Session().Is(404) // A step up gives no new lifetime.
	}, servertest.Settings{"POSTERN_SESSION_MAX_MINUTES": "30"})
}

func TestANewSignInClaimsNoFactorOfTheOldOne(t *testing.T) {
	s := servertest.One(t)
	person, client, browser := s.NewPerson(), s.NewWebClient(), s.NewBrowser()
	browser.LogIn(person, "otp", s.EnableTOTP(person).Code(0)).Is(200)
	s.Got(s.Identity.SetTOTP(s.Ctx, identity.TOTPChange{ID: person.ID})).Is(200)
	flow := client.NewFlow("prompt", "login")
	assert.Equal(t, []any{"pwd"}, s.Claims(flow.Finish(browser.Open(flow.URL).SignIn(person)).ID)["amr"])
}

func TestAStepUpDiesWithItsSession(t *testing.T) {
	s := servertest.One(t)
	person, client := s.NewPerson(), s.NewWebClient()
	early, late := s.SignedIn(person), s.SignedIn(person)
	app := s.EnableTOTP(person)

	step := early.Open(client.NewFlow().URL)
	assert.True(t, step.Click("Use another account").Submit().AsksForPassword())
	assert.True(t, step.Submit("code", app.Code(0)).AsksForPassword())
	early.Session().Is(404)

	started := late.Send("GET", client.NewFlow().URL).Header.Get("Location")
	late.Open(started)
	request := identity.OTPRequest{ID: person.ID, OTP: app.Code(1), Challenge: challengeIn(started)}
	finish := s.Got(s.Identity.VerifyOTP(s.Ctx, request)).Is(200, `"verified":true`).Object()["redirect_to"]
	late.Send("DELETE", "/authn/session").Is(200)
	late.Open(fmt.Sprint(finish)).Is(400)
	late.Session().Is(404)
}

func TestAStepUpDoesNotUndoALogoutThatItWaitedFor(t *testing.T) {
	t.Parallel()
	s := servertest.Start(t, db.Postgres)
	person := s.NewPerson()
	browser := s.SignedIn(person)
	code := s.EnableTOTP(person).Code(0)
	step := browser.Open(s.NewWebClient().NewFlow().URL)
	var key string
	s.Must(s.DB().Get(s.Ctx, &key, `SELECT identity_key FROM sessions`))
	s.Stall(func(tx *db.Tx) error { return session.HoldOwners(s.Ctx, tx, key) },
		func() { browser.Send("DELETE", "/authn/session").Is(200) },
		func() { step.Submit("code", code).Is(401, "Start again") },
	)
	assert.Zero(t, s.Count("sessions"))
}

func challengeIn(address string) string {
	parsed, _ := url.Parse(address)
	return parsed.Query().Get("login_challenge")
}

func TestATeamsOwnPagesStepASessionUp(t *testing.T) {
	s := servertest.One(t, servertest.Settings{
		"POSTERN_LOGIN_URL":  "https://www.example/sign-in",
		"POSTERN_VERIFY_URL": "https://www.example/second-step",
	})
	person, flow := s.NewPerson(), s.NewWebClient().NewFlow()
	browser := s.SignedIn(person)
	app := s.EnableTOTP(person)
	page := browser.Open(flow.URL)
	assert.Len(t, page.Left.Query(), 1, "their page gets no parameter that it does not know")
	authenticate := func(step *string) identity.AuthenticateReply {
		request := identity.AuthenticateRequest{Challenge: page.Param("login_challenge"), OTPChallenge: step}
		return probe.Decode[identity.AuthenticateReply](s.Got(s.Identity.Authenticate(s.Ctx, request)).Is(200))
	}
	asked := authenticate(nil)
	step, ok := strings.CutPrefix(asked.RedirectTo, "https://www.example/second-step?otp_challenge=")
	require.True(t, ok && asked.TOTPRequired, asked)
	assert.False(t, authenticate(&step).Authenticated)
	s.Send("POST", "/challenges/verify", s.Admin(), probe.JSON(`{"otp_challenge":"`+step+`","code":"`+app.Code(0)+`"}`)).Is(200, `"verified":true`)
	assert.Equal(t, []any{"pwd", "otp"}, s.Claims(flow.Finish(browser.Open(authenticate(&step).RedirectTo)).ID)["amr"])
}

func TestAProgramGetsNoProfileFromASessionThatLacksAFactor(t *testing.T) {
	s := servertest.One(t)
	person := s.ForBroker().NewPerson()
	browser, request := s.SignedIn(person), s.NewLoginRequest(person.ID)
	app := s.EnableTOTP(person)
	step := browser.Open(request.LoginURL).Submit("decision", "allow")
	assert.Zero(t, s.Count("broker_requests WHERE sealed_profile IS NOT NULL"))
	step.Submit("code", app.Code(0)).Is(200, "go back to your program")
	request.Poll().Is(200, person.ID)
}

func TestAFloodOfStartsStopsNobodyElse(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.RestartWithRoom(1000)
		client, person := s.NewWebClient(), s.NewPerson()
		start := func(from string) probe.Reply { return s.Send("GET", client.NewFlow().URL, servertest.From(from)) }
		var flooding sync.WaitGroup
		for network := range 10 {
			flooding.Go(func() {
				for host := range 100 {
					start(fmt.Sprintf("2001:db8:0:%d::%x", network, host)).Is(302)
				}
			})
		}
		flooding.Wait()
		assert.NotEmpty(t, start("2001:db8:0:3::ffff").Is(429, "limit of 10 ", "Try again</a>").Header.Get("Retry-After"))
		assert.Equal(t, 1000, s.Count("logins"))

		start("2001:db8:0:10::1").Is(302)
		client.SignIn(person)
		s.Clock.Advance(30 * time.Minute)
		start("2001:db8:0:3::ffff").Is(302)
	}, servertest.Settings{"TRUST_PROXY": "loopback"})
}

func TestWhatIsFinishedDoesNotCountAsUnfinished(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings())
	s.RestartWithRoom(20)
	client, person := s.NewWebClient(), s.ForBroker().NewPerson()
	for range 3 {
		client.SignIn(person)
		request := s.NewLoginRequest("jane")
		provider.Browser(s).Open(request.LoginURL).Is(200)
		request.Poll().Is(200)
	}
}
