package web_test

import (
	"net/http"
	"net/url"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// deafJar is a browser's cookies while it drops every reply.
type deafJar struct{ http.CookieJar }

func (deafJar) SetCookies(*url.URL, []*http.Cookie) {}

// dropped sends a form as the first of two clicks does: the browser never sees the reply.
func dropped(browser *probe.Browser, page probe.Page, pairs ...string) probe.Page {
	jar := browser.HTTP.Jar
	browser.HTTP.Jar = deafJar{jar}
	defer func() { browser.HTTP.Jar = jar }()
	page.Submit(pairs...)
	return page
}

func credentials(person probe.Person) []string {
	return []string{"username", person.ID, "password", person.Password}
}

func TestASecondClickGetsTheSessionAndAFreshCode(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person, client := s.NewPerson(), s.NewWebClient(probe.WithConsent)
		app, browser, flow := s.EnableTOTP(person), s.NewBrowser(), client.NewFlow()
		code := app.Code(0)
		step := dropped(browser, browser.Open(flow.URL), credentials(person)...).SignIn(person)
		question := dropped(browser, step, "code", code).Submit("code", code)
		first := flow.Finish(question.Submit("decision", "allow"))
		second := flow.Finish(question.Submit("decision", "allow"))

		assert.True(t, client.Active(first.Access) && client.Active(second.Access))
		assert.Equal(t, s.Claims(first.ID)["sid"], s.Claims(second.ID)["sid"])
		assert.Equal(t, 1, s.Count("events WHERE type = 'login.succeeded'"))
		assert.Zero(t, s.Count("events WHERE type = 'login.failed'"))
		servertest.AssertHidden(t, s.Dump(), browser.Cookie("webauthn"))

		for _, mode := range []string{"query", "fragment"} {
			other, browser, flow := s.NewPerson(), s.NewBrowser(), s.NewWebClient().NewFlow("response_mode", mode, "state", "a&code=b#c")
			form := browser.Open(flow.URL)
			assert.NotEqual(t, form.SignIn(other).Left.String(), form.SignIn(other).Left.String(), mode)
		}
	})
}

func TestClicksThatArriveTogetherOnTwoReplicasAreOneSignIn(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		proxy := servertest.StartProxy(t)
		s := servertest.Start(t, engine, servertest.Settings{"SVC_BASE_URI": proxy.URL})
		proxy.Use(s.Addr, s.Replica().Addr)
		person, flow := s.NewPerson(), s.NewWebClient().NewFlow()
		code := s.EnableTOTP(person).Code(0)
		step := s.NewBrowser().Open(flow.URL).SignIn(person)
		var clicking sync.WaitGroup
		for range 8 {
			clicking.Go(func() { flow.Finish(step.Submit("code", code)) })
		}
		clicking.Wait()
		assert.Equal(t, []int{1, 8}, []int{s.Count("sessions"), s.Count("grants")})
	})
}

func TestOtherwiseAFormWorksOnce(t *testing.T) {
	s := servertest.One(t)
	client := s.NewWebClient()
	for name, meanwhile := range map[string]func(signedIn *probe.Browser, code string) (again string){
		"after ten seconds": func(_ *probe.Browser, code string) string {
			s.Clock.Advance(10 * time.Second)
			return code
		},
		"once the session has ended": func(signedIn *probe.Browser, code string) string {
			signedIn.Send("DELETE", "/authn/session").Is(200)
			return code
		},
		"if it is not the same": func(_ *probe.Browser, code string) string { return code + " " },
	} {
		person, browser := s.NewPerson(), s.NewBrowser()
		code := s.EnableTOTP(person).Code(0)
		step := browser.Open(client.NewFlow().URL).SignIn(person)
		form := step.Form("code", "")
		form.Values.Set("code", code)
		send := func(b *probe.Browser) probe.Reply {
			return b.Send("POST", form.Action, probe.Body("application/x-www-form-urlencoded", form.Values.Encode()))
		}
		assert.Contains(t, send(browser).Header.Get("Location"), "code=")
		assert.NotContains(t, send(s.NewBrowser()).Is(403).Header.Get("Set-Cookie"), "webauthn", "another browser")

		form.Values.Set("code", meanwhile(browser, code))
		again := send(browser).Is(303)
		assert.Contains(t, again.Header.Get("Location"), "/oauth/v1/authorize?", name)
		assert.Empty(t, again.Header.Values("Set-Cookie"), name)
	}
}

func TestOnlyACodeOfTheSameSessionIsRenewed(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REDIRECT_ALLOW": "https://app.example"})
	flow, person := s.NewWebClient().NewFlow(), s.NewPerson()
	seen := s.NewBrowser().Open(flow.URL).SignIn(s.NewPerson()).Left.String()
	form := s.NewBrowser().Open("/login?referrer=" + url.QueryEscape(seen))
	form.SignIn(person)
	assert.Equal(t, seen, form.SignIn(person).Left.String())
}

func TestEachRepeatOfAWrongGuessCounts(t *testing.T) {
	s := servertest.One(t)
	person := s.NewPerson()
	form := s.NewBrowser().Open("/login")
	for range 10 {
		form.Submit("username", person.ID, "password", "wrong").Is(200, "is wrong")
	}
	form.SignIn(person).Is(429)
}

func TestEveryOtherFormTakesASecondClick(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REGISTRATION": "true"})
	browser := s.ForBroker().NewBrowser()
	twice := func(page probe.Page, pairs ...string) probe.Page {
		t.Helper()
		return dropped(browser, page, pairs...).Submit(pairs...)
	}
	const address = "maya@example.com"
	maya := probe.Person{ID: "maya", Password: goodPassword}
	page := twice(browser.Open("/register"), "email", address)
	twice(page, "code", s.TakeMail(address).Code, "username", maya.ID, "password", "first "+goodPassword).Is(200, "account is ready")
	page = twice(browser.Open("/recover"), "username", maya.ID)
	twice(page, "code", s.TakeMail(address).Code, "password", "second "+goodPassword).Is(200, "password is set")

	page = twice(browser.Open("/login"), "username", maya.ID, "password", "second "+goodPassword)
	page = twice(page, "current_password", "second "+goodPassword, "password", maya.Password)
	page.Is(200, "password is changed")
	page = twice(page, "email", "new@example.com", "current_password", maya.Password)
	twice(page, "code", s.TakeMail("new@example.com").Code).Is(200, "is confirmed")

	setUp := browser.Open("/account/totp")
	proof := []string{"code", s.Authenticator(setUp.Form().Values.Get("secret")).Code(0), "current_password", maya.Password}
	assert.Equal(t, setUp.Submit(proof...).Is(200, "backup codes").Body, setUp.Submit(proof...).Body)

	allowed, refused := s.NewLoginRequest(maya.ID), s.NewLoginRequest(maya.ID)
	twice(browser.Open(allowed.LoginURL), "decision", "allow").Is(200, "You are signed in")
	twice(browser.Open(refused.LoginURL), "decision", "deny").Is(200, "Request refused")
	page = twice(browser.Open("/account"), "delete", "start", "current_password", maya.Password)
	twice(page, "code", s.TakeMail("new@example.com").Code).Is(200, "account is deleted")

	console := twice(browser.Open("/admin/identities"), credentials(servertest.AdminPerson())...)
	create := []string{"id", "newcomer", "do", "create"}
	assert.Equal(t, console.Submit(create...).Is(200).Body, console.Submit(create...).Body)
	console.Reopen().Submit(create...).Is(409) // From a page loaded anew, it is meant.
	twice(browser.Open("/oauth/v1/logout")).Is(200, "You are signed out")
}
