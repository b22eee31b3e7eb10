package broker_test

import (
	"context"
	"net/http"
	"net/http/httptrace"
	"strings"
	"testing"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// startPoll returns once the poll is on the wire. Its status is 0 if it got no answer.
func startPoll(ctx context.Context, s *servertest.Server, address string) <-chan int {
	s.Helper()
	sent, status := make(chan struct{}), make(chan int, 1)
	ctx = httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{WroteRequest: func(httptrace.WroteRequestInfo) { close(sent) }})
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	s.Must(err)
	client := s.Program()
	go func() {
		defer close(status)
		if reply, err := client.Do(request); err == nil {
			status <- reply.StatusCode
			_ = reply.Body.Close()
		}
	}()
	<-sent
	// Nothing shows from outside that a poll waits. Once a later one is answered it most likely
	// does, and the tests hold either way.
	s.SendWith(s.Program(), "GET", "/requests/status/unknown").Is(404)
	return status
}

func TestAPollLastsAsLongAsItIsSetToAndLosesNothing(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		request := s.ForBroker().NewLoginRequest("admin")
		ctx, abandon := context.WithCancel(t.Context())
		abandoned := startPoll(ctx, s, request.StatusURL)
		abandon()
		assert.Zero(t, <-abandoned)

		timedOut := startPoll(t.Context(), s, request.StatusURL)
		s.Eventually("the time-out", func() bool {
			s.Clock.Advance(10 * time.Second)
			return len(timedOut) > 0
		})
		assert.Equal(t, 408, <-timedOut)

		waiting := []<-chan int{startPoll(t.Context(), s, request.StatusURL), startPoll(t.Context(), s, request.StatusURL)}
		s.Clock.Advance(70 * time.Second)
		s.NewBrowser().Open(request.LoginURL).SignIn(servertest.AdminPerson()).Is(200)
		assert.ElementsMatch(t, []int{200, 404}, []int{<-waiting[0], <-waiting[1]})
	}, servertest.Settings{"LOGIN_TIMEOUT": "90", "CACHE_TTL": "86400"})
}

func TestARequestAndThenItsProfileExpire(t *testing.T) {
	s := servertest.One(t).ForBroker()
	unused, answered, uncollected := s.NewLoginRequest("a"), s.NewLoginRequest("b"), s.NewLoginRequest("c")
	person := s.NewPerson()
	_, err := s.DB().Exec(t.Context(), `UPDATE identities SET verified_email = ''`)
	require.NoError(t, err)
	s.Clock.Advance(4 * time.Minute)
	s.NewBrowser().Open(answered.LoginURL).SignIn(person).Is(200)
	s.NewBrowser().Open(uncollected.LoginURL).SignIn(person).Is(200)
	servertest.AssertHidden(t, s.Dump(), answered.Request.Request, "preferred_username")

	s.Clock.Advance(4 * time.Minute)
	s.NewBrowser().Open(unused.LoginURL).Is(404, "expired")
	unused.Poll().Is(404)
	answered.Poll().Is(200, person.ID).Lacks("email") // It is not verified.
	s.Clock.Advance(2 * time.Minute)
	uncollected.Poll().Is(404)
}

func TestAPasswordAloneGivesNoProfileOfSomeoneWithTOTP(t *testing.T) {
	const secret = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
	s := servertest.One(t).ForBroker()
	person := s.NewPerson()
	s.Send("POST", "/identities/totp", s.Admin(), probe.JSON(`{"id":"`+person.ID+`","totp_required":true,"totp_secret":"`+secret+`"}`)).Is(200)
	request := s.NewLoginRequest(person.ID)
	secondStep := s.NewBrowser().Open(request.LoginURL).SignIn(person).Submit("code", "wrong")
	assert.Zero(t, s.Count("broker_requests WHERE sealed_profile IS NOT NULL"))

	code, err := totp.GenerateCode(secret, s.Now())
	require.NoError(t, err)
	secondStep.Submit("code", code).Is(200, "You are signed in")
	request.Poll().Is(200, person.ID)
}

func TestAStopReleasesPollsAndKeepsTheirRequests(t *testing.T) {
	s := servertest.One(t).ForBroker()
	request := s.NewLoginRequest("admin")
	s.Eventually("a 503 for a poll that the stop finds waiting", func() bool {
		ctx, giveUp := context.WithTimeout(t.Context(), 5*time.Second) // It may reach the restarted server instead.
		defer giveUp()
		waiting := startPoll(ctx, s, request.StatusURL)
		s.Restart()
		return <-waiting == 503
	})
	s.NewBrowser().Open(request.LoginURL).SignIn(servertest.AdminPerson()).Is(200)
	request.Poll().Is(200, `"groups":["admins"]`)
}

func TestAPollWakesWhereverItWaits(t *testing.T) {
	// SQLite carries no signal between processes, as if each one were lost.
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		request := s.ForBroker().NewLoginRequest("admin")
		waiting := startPoll(t.Context(), s, s.Replica().Own("/requests/status/"+request.Request.Request))
		s.NewBrowser().Open(request.LoginURL).SignIn(servertest.AdminPerson()).Is(200)
		assert.Equal(t, 200, <-waiting)
	})
}

func TestEachStepMayGoToEitherReplica(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		proxy, oidc, saml := servertest.StartProxy(t), servertest.StartOIDCProvider(t), servertest.StartSAMLProvider(t)
		s := servertest.Start(t, engine, oidc.Settings(), saml.Settings(),
			servertest.Settings{"SVC_BASE_URI": proxy.URL, "TRUST_PROXY": "loopback", "ASSUME_CLIENT_AUTHORIZED": "true"})
		proxy.Use(s.Addr, s.Replica().Addr)
		saml.Knows(s)
		for range 2 {
			request := s.NewLoginRequest("repoman")
			saml.Browser(s).Open(request.LoginURL).Submit("user", servertest.SAMLUser, "password", servertest.SAMLPassword).Submit().Is(200, "You are signed in")
			s.Send("GET", request.StatusURL).Is(200, servertest.SAMLEmail)

			request = s.NewLoginRequest("jane")
			oidc.Browser(s).Open(strings.Replace(request.LoginURL, "/saml/", "/oidc/", 1)).Is(200, "You are signed in")
			s.Send("GET", request.StatusURL).Is(200, "jane.doe")
			s.Send("GET", "/liveness").Is(200) // An odd number of requests, so that the replicas change places.
		}
	})
}

func TestStrangersCannotFillTheDatabase(t *testing.T) {
	s := servertest.One(t, servertest.StartOIDCProvider(t).Settings())
	s.RestartWithRoom(30)
	request := s.NewLoginRequest("bob")
	for range 3 {
		s.NewBrowser().Open(request.LoginURL).Is(303)
	}
	s.NewBrowser().Open(request.LoginURL).Is(429)
	s.NewLoginRequest("bob")
	s.NewLoginRequest("bob")
	assert.NotEmpty(t, s.Send("GET", "/requests/new/bob").Is(429, "limit of 3 ").Header.Get("Retry-After"))
}

func TestTheSettingsShapeARequest(t *testing.T) {
	s := servertest.One(t, servertest.Settings{
		"DEFAULT_PROTOCOL": "saml", "INSTANCE_ID": "auth1", "FORCE_AUTHN": "anything", "STATUS_ENABLED": "false", "REDIS_URL": "redis://cache",
	})
	request := s.NewLoginRequest("bob")
	assert.Equal(t, s.URL("/saml/login/"+request.Request.Request+"?instanceId=auth1"), request.LoginURL)
	assert.True(t, request.ForceAuthn)
	s.Send("GET", "/status").Is(404)
	assert.Contains(t, s.Log.String(), "REDIS_URL")
}

func TestChromiumEndsAPollThroughPosternsOwnPages(t *testing.T) {
	s := servertest.One(t).ForBroker()
	browser, person := servertest.OpenChromium(t), s.NewPerson()
	first, second := s.NewLoginRequest(person.ID), s.NewLoginRequest(`<b>"Ünï"</b>`)
	answer := first.StartPoll()
	browser.Open(first.LoginURL)
	browser.Look("broker-login", "a program that asks for "+person.ID)
	browser.Fill("password", person.Password)
	browser.Press("Sign in")
	answer().Is(200, person.Email)

	answer = second.StartPoll()
	browser.Open(second.LoginURL)
	browser.Look("broker-confirm", second.UserID, person.ID)
	browser.Press("Continue")
	answer().Is(200, person.Email)
}
