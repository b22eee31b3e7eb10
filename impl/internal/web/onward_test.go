package web_test

import (
	"encoding/base64"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestAnOldSignInPageLeadsToItsApplication(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		person, browser, flow := s.NewPerson(), s.NewBrowser(), s.NewWebClient().NewFlow()
		form := browser.Open(flow.URL)
		bookmark := form.Request.URL.String()
		flow.Finish(s.NewBrowser().Open(bookmark).SignIn(person)) // It is still open, and another browser's.

		s.Clock.Advance(time.Hour)
		flow.Finish(form.SignIn(person))
		flow.Finish(form.Reopen())
		s.Clock.Advance(90 * 24 * time.Hour)
		flow.Finish(s.NewBrowser().Open(bookmark).SignIn(person))

		app := s.EnableTOTP(person)
		step := browser.Open(flow.URL).SignIn(person)
		s.Clock.Advance(6 * time.Minute)
		flow.Finish(step.Submit("code", app.Code(0)).SignIn(person).Submit("code", app.Code(0)))
		flow.Finish(step.Reopen())
	})
}

func TestAnOldPageStillMakesItsDemands(t *testing.T) {
	s := servertest.One(t)
	person, client := s.NewPerson(), s.NewWebClient(probe.WithConsent)
	browser := s.SignedIn(person)
	browser.Open(client.NewFlow().URL).Submit("decision", "allow")
	for _, demand := range [][]string{{"prompt", "login"}, {"max_age", "0"}, {"max_age", "30"}, {"prompt", "select_account"}} {
		s.Clock.Advance(time.Minute)
		flow := client.NewFlow(demand...)
		form := browser.Open(flow.URL)
		flow.Finish(form.SignIn(person))
		s.Clock.Advance(time.Minute)
		assert.True(t, form.Reopen().AsksForPassword(), demand)
		assert.True(t, form.Submit("username", person.ID, "password", "wrong").AsksForPassword(), demand)
	}

	flow := client.NewFlow("prompt", "consent")
	question := browser.Open(flow.URL)
	flow.Finish(question.Submit("decision", "allow"))
	s.Clock.Advance(time.Minute)
	assert.NotNil(t, question.Reopen().Form("decision", "allow"))
	assert.NotNil(t, question.Submit("decision", "allow").Form("decision", "allow"))

	flow = client.NewFlow()
	question = s.SignedIn(s.NewPerson()).Open(flow.URL)
	flow.Finish(question.Submit("decision", "allow"))
	flow.Finish(question.Reopen())
	assert.Equal(t, "access_denied", question.Submit("decision", "deny").Submit("decision", "deny").Param("error"))
}

func TestATicketThatPosternDidNotMakeLeadsNowhere(t *testing.T) {
	s := servertest.One(t)
	browser := s.SignedIn(s.NewPerson())
	for _, forged := range []string{"https://other.example/", base64.RawURLEncoding.EncodeToString([]byte("\x00https://other.example/")), "AA"} {
		query := "restart=" + url.QueryEscape(forged)
		browser.Open("/login?login_challenge=gone&" + query).Is(400).Lacks(`href="https://other`)
		browser.Open("/recover?"+query).Click("Back to sign-in").Is(200, "Sign in")
	}
}

func TestASignInTooLongForATicketStillWorksAndSurvivesARecovery(t *testing.T) {
	s := servertest.One(t)
	person, flow := s.NewPerson(), s.NewWebClient(probe.WithConsent).NewFlow("nonce", strings.Repeat("n", 6000))
	form := s.NewBrowser().Open(flow.URL)
	assert.Less(t, len(form.Request.URL.String()), 300)
	page := form.Click("Forgot your password?").Submit("username", person.ID)
	page = page.Submit("code", s.TakeMail(person.Email).Code, "password", goodPassword).Click("Sign in")
	flow.Finish(page.Submit("username", person.ID, "password", goodPassword).Submit("decision", "allow"))
	form.Reopen().Click("Go to your account").Is(200, "Signed in as")
}

func TestALongReferrerFromPreauthIsNotLost(t *testing.T) {
	s := servertest.One(t)
	browser, long := s.NewBrowser(), strings.Repeat("x", 2000)
	browser.Send("GET", "/authn/preauth?referrer="+url.QueryEscape("/account?a="+long)).Is(200)
	assert.Equal(t, long, browser.Open("/login").SignIn(s.NewPerson()).Param("a"))
}

func TestRecoveryAndRegistrationEndInTheApplication(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REGISTRATION": "true", "POSTERN_REDIRECT_ALLOW": "https://app.example"})
	client := s.NewWebClient()
	for _, start := range []string{client.NewFlow().URL, client.NewFlow("prompt", "login").URL, "/login?referrer=https://app.example/callback"} {
		browser, person := s.NewBrowser(), s.NewPerson()
		browser.Open(start).Click("Forgot your password?").Submit("username", person.ID)
		s.Clock.Advance(40 * time.Minute)
		person.Password = goodPassword
		form := browser.Open(s.TakeMail(person.Email).Link).Submit("password", person.Password).Click("Sign in")
		assert.Contains(t, form.SignIn(person).Left.String(), probe.RedirectURL)

		person = probe.Person{ID: probe.Unique("new"), Password: goodPassword}
		address := person.ID + "@example.com"
		form = s.NewBrowser().Open(start).Click("Create an account").Click("Back to sign-in").Click("Create an account").Submit("email", address)
		form = form.Submit("code", s.TakeMail(address).Code, "username", person.ID, "password", person.Password).Click("Sign in")
		assert.Contains(t, form.SignIn(person).Left.String(), probe.RedirectURL)
	}
}

func TestAProvidersUsedAnswerLeadsBackToTheApplication(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	browser, flow := provider.Browser(s), s.NewWebClient().NewFlow()
	flow.Finish(browser.Open(flow.URL).Submit("provider", "oidc"))
	flow.Finish(browser.Open("/oidc/callback?state=used&code=used").Click("Start again"))

	s.Restart(servertest.Settings{"POSTERN_SESSION_PROVIDER": "oauth2"})
	browser = provider.Browser(s)
	browser.Open("/authn/preauth?referrer=/account").Is(200, "Signed in as")
	browser.Open("/authn/session?state=used&code=used").Click("Start again").Is(200, "Signed in as")
}

func TestAnOldPageStillHoldsAProviderToItsDemands(t *testing.T) {
	provider := servertest.StartOIDCProvider(t) // It never says when it checked credentials.
	s := servertest.One(t, provider.Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	bookmark := s.NewBrowser().Open(s.NewWebClient().NewFlow("max_age", "60").URL).Request.URL.String()
	provider.Browser(s).Open(bookmark).Submit("provider", "oidc").Submit("provider", "oidc").Is(403, "recent sign-in")
}

func TestASecondClickOnAProviderThatHasAnsweredGoesOn(t *testing.T) {
	provider := servertest.StartOIDCProvider(t)
	s := servertest.One(t, provider.Settings(), servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	flow := s.NewWebClient().NewFlow()
	form := provider.Browser(s).Open(flow.URL)
	flow.Finish(form.Submit("provider", "oidc"))
	provider.SetDown(true)
	flow.Finish(form.Submit("provider", "oidc"))
}

func TestPosternsPagesLeadBackToATeamsOwn(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_LOGIN_URL": "https://www.example/sign-in"})
	person, browser, flow := s.NewPerson(), s.NewBrowser(), s.NewWebClient().NewFlow()
	browser.Open(flow.URL)
	page := browser.Open("/recover").Submit("username", person.ID)
	page = page.Submit("code", s.TakeMail(person.Email).Code, "password", goodPassword).Click("Sign in")

	request := identity.AuthenticateRequest{Challenge: page.Param("login_challenge"), ID: &person.ID, Password: new(goodPassword)}
	finish := probe.Decode[identity.AuthenticateReply](s.Got(s.Identity.Authenticate(s.Ctx, request)).Is(200)).RedirectTo
	flow.Finish(browser.Open(finish))
	assert.Equal(t, "www.example", browser.Open(finish).Click("Start again").Left.Host)
}

func TestALogoutThatCannotReturnStillSignsOut(t *testing.T) {
	const goodbye = "https://app.example/bye"
	s := servertest.One(t, servertest.Settings{"POSTERN_SESSION_EXPIRATION_MINUTES": "10000", "POSTERN_SESSION_MAX_MINUTES": "10000"})
	person := s.NewPerson()
	client := s.NewWebClient(func(c *probe.WebClient) {
		c.OpenIDConnect = &configuration.OpenIDConnect{PostLogoutRedirectURL: new(goodbye)}
	})
	signIn := func() (*probe.Browser, string) {
		browser, flow := s.NewBrowser(), client.NewFlow()
		return browser, flow.Finish(browser.Open(flow.URL).SignIn(person)).ID
	}
	logOut := func(browser *probe.Browser, pairs ...string) probe.Page {
		page := browser.Open("/oauth/v1/logout?" + probe.Values(pairs...).Encode())
		browser.Session().Is(200)
		return page
	}

	browser, hint := signIn()
	logOut(browser, "id_token_hint", hint, "post_logout_redirect_uri", goodbye+"/").Submit().Is(200, "You are signed out", "post_logout_redirect_uri")
	browser.Session().Is(404)
	assert.Contains(t, s.Log.String(), "post_logout_redirect_uri is not registered")

	browser, _ = signIn()
	logOut(browser, "id_token_hint", "nonsense").Click("Sign out").Submit().Is(200, "You are signed out")

	browser, _ = signIn()
	question := logOut(browser, "client_id", client.ID)
	s.Clock.Advance(time.Hour)
	assert.Equal(t, goodbye, question.Submit().Left.String(), "an old question")
	browser.Session().Is(404)
	assert.Equal(t, goodbye, question.Reopen().Left.String())

	browser, hint = signIn()
	s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200)
	s.Clock.Advance(48 * time.Hour)
	question = logOut(browser, "id_token_hint", hint, "client_id", client.ID, "post_logout_redirect_uri", goodbye)
	question.Submit().Is(200, "You are signed out", "id_token_hint")
	browser.Session().Is(404)
}

func TestAProxyThatCannotWorkIsNamedOnAPageAndInTheLog(t *testing.T) {
	for name, c := range map[string]struct {
		wanted, setting string
		settings        servertest.Settings
	}{
		"not allowed":  {"https://shop.example/a", "POSTERN_REDIRECT_ALLOW", nil},
		"another host": {"https://wiki.example/a", "POSTERN_SESSION_COOKIE_DOMAIN", nil},
		"another path": {"https://{addr}/idea", "POSTERN_SESSION_COOKIE_PATH", servertest.Settings{"SVC_BASE_URI": "https://{addr}/id"}},
		"plain HTTP":   {"http://127.0.0.1:1/a", "SVC_BASE_URI", nil},
		"by /preauth":  {"https://wiki.example/a", "POSTERN_SESSION_COOKIE_DOMAIN", servertest.Settings{"POSTERN_SESSION_LOGIN_FORM": "/login?own=true"}},
	} {
		t.Run(name, func(t *testing.T) {
			s := servertest.One(t, c.settings, servertest.Settings{"POSTERN_REDIRECT_ALLOW": "https://wiki.example,http://127.0.0.1:1"})
			wanted := probe.Header("X-Original-URL", strings.Replace(c.wanted, "{addr}", s.Addr, 1))
			signIn := s.Send("GET", "/authn/verify?redirect=true", wanted).Is(302).Header.Get("Location")
			browser := s.NewBrowser()
			browser.Open(signIn).SignIn(s.NewPerson())

			page := browser.Open(signIn) // The proxy has had no cookie, and sends the visitor again.
			assert.Nil(t, page.Left)
			assert.Contains(t, page.Body, c.setting)
			assert.NotEmpty(t, page.Links())
			assert.Contains(t, s.Log.String(), c.setting)
		})
	}
}

func TestAnApplicationThatGetsTheCookieIsNotTakenForALoop(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REDIRECT_ALLOW": "https://127.0.0.1:1,https://wiki.example"})
	browser := s.SignedIn(s.NewPerson())
	signIn := s.Send("GET", "/authn/verify", probe.Header("X-Original-URL", "https://127.0.0.1:1/a")).Header.Get("Location")
	assert.Equal(t, "/a", browser.Open(signIn).Left.Path)
	assert.Equal(t, "/b", browser.Open("/login?referrer=https://wiki.example/b").Left.Path, "no proxy asked")
	assert.NotContains(t, s.Log.String(), "POSTERN_")
}

func TestEveryErrorPageHasAWayOnward(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://{addr}/id"})
	browser := s.SignedIn(s.NewPerson())
	for _, path := range []string{
		"/nowhere", "/admin", "/login?login_challenge=gone", "/login?referrer=//other.example", "/login/finish", "/verify", "/consent",
		"/oauth/v1/authorize", "/oauth/v1/logout?id_token_hint=x", "/oidc/login/gone", "/oidc/callback", "/saml/finish", "/saml/slo",
		"/authn/preauth?referrer=//other.example", "/login?a=%zz",
	} {
		page := browser.Open(path)
		assert.GreaterOrEqual(t, page.Status, 400, path)
		require.NotEmpty(t, page.Links(), path)
		browser.Open(page.Links()[0].Address).Is(200)
	}

	flow := s.NewWebClient().NewFlow()
	form := s.NewBrowser().Open(flow.URL).Form()
	send := func(options ...probe.Option) probe.Page {
		return probe.Page{Reply: s.Send("POST", form.Action, options...).Is(403, "cookies are blocked")}
	}
	withoutCookies := send(probe.Body("application/x-www-form-urlencoded", form.Values.Encode()))
	flow.Finish(browser.Open(withoutCookies.Links()[0].Address))
	form.Action = s.URL("/account/name")
	assert.Equal(t, probe.Link{Text: "Back to the form", Address: s.URL("/account")}, send(probe.Header("Referer", s.URL("/account"))).Links()[0])
	send(probe.Header("Referer", "https://other.example/")).Lacks("other.example")
	browser.Open("/account/name").Is(200, "Signed in as")
}

func TestPasswordManagersAndAutofillKnowEveryField(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REGISTRATION": "true"})
	person, stranger := s.NewPerson(), s.NewBrowser()
	owner := s.SignedIn(person)
	s.EnableTOTP(person)
	pages := []probe.Page{
		stranger.Open("/login"), stranger.Open("/login").SignIn(person), stranger.Open("/recover"), stranger.Open("/recover/code"),
		stranger.Open("/delete"), stranger.Open("/register"), stranger.Open("/register?email=a@example.com"), owner.Open("/account/totp"),
		owner.Open("/account").Submit("email", "new@example.com", "current_password", person.Password),
	}
	hints := map[string]string{
		"username": "username", "account": "username", "email": "email", "name": "name", "code": "one-time-code",
		"password": "(current|new)-password", "current_password": "current-password",
	}
	for _, page := range pages {
		forms := regexp.MustCompile(`(?s)<form.*?</form>`).FindAllString(page.Body, -1)
		require.NotEmpty(t, forms, page.Request.URL.Path)
		for _, form := range forms {
			for _, input := range regexp.MustCompile(`<input [^>]*?name="(\w+)" type="(text|email|password)"[^>]*>`).FindAllStringSubmatch(form, -1) {
				assert.Regexp(t, `autocomplete="`+hints[input[1]]+`"`, input[0])
			}
			if strings.Contains(form, `type="password"`) {
				assert.Regexp(t, `(?s)autocomplete="username".*type="password"`, form)
			}
		}
	}
	assert.Regexp(t, `<details open>\s*<summary>Password<`, s.NewBrowser().Open("/.well-known/change-password").SignIn(s.NewPerson()).Body)
}
