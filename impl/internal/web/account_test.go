package web_test

import (
	"regexp"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

const goodPassword = "a long walk by the river"

func TestChromiumLivesThroughAWholeAccount(t *testing.T) {
	mailbox := servertest.StartSMTP(t, "smtp")
	s := servertest.One(t, mailbox.Settings, servertest.Settings{"POSTERN_REGISTRATION": "true"})
	browser := servertest.OpenChromium(t)
	unfold := func(section string) { browser.Do(chromedp.Click(`//summary[starts-with(., "` + section + `")]`)) }
	signIn := func(password string) {
		browser.Open(s.URL("/account"))
		browser.Fill("username", "maya", "password", password)
		browser.Press("Sign in")
	}

	browser.Open(s.URL("/login"))
	browser.Press("Create an account")
	browser.Look("register", "E-mail address")
	browser.Fill("email", "maya+shop@example.com")
	browser.Press("Send the code")
	browser.Look("register-code", "maya+shop@example.com")
	browser.Fill("code", s.ParseMail(mailbox.Next()).Code, "username", "maya", "name", oddName, "password", goodPassword)
	browser.Press("Create the account")
	browser.Look("done", "Your account is ready")

	signIn(goodPassword)
	unfold("Signed-in devices")
	unfold("Two-step sign-in")
	browser.Look("account", oddName, "Chrome on ")
	browser.Press("Set it up")
	browser.Look("totp", "Scan this")
	assert.True(t, servertest.Get(browser, chromedp.Evaluate[bool](`document.querySelector('.qr').naturalWidth > 0`)))
	app := s.Authenticator(servertest.Get(browser, chromedp.Text(chromedp.CSS("#key"))))
	browser.Fill("code", app.Code(0), "current_password", goodPassword)
	browser.Press("Turn it on")
	browser.Look("backup-codes", "backup codes")
	backup := regexp.MustCompile(`\w{5}-\w{5}`).FindAllString(browser.Text(), -1)
	require.Len(t, backup, 10)
	browser.Press("I have saved them")
	browser.Press("Sign out")

	signIn(goodPassword)
	browser.Look("verify", "Enter your code")
	browser.Fill("code", app.Code(1))
	browser.Press("Continue")
	browser.Press("Sign out")

	browser.Press("Sign in again")
	browser.Press("Forgot your password?")
	browser.Look("recover", "mail you a code")
	browser.Fill("username", "MAYA")
	browser.Press("Send the code")
	mail := s.ParseMail(mailbox.Next())
	browser.Open(mail.Link)
	browser.Fill("password", "password123")
	browser.Press("Set the password")
	browser.Look("recover-code", "too common")
	browser.Fill("password", "another "+goodPassword)
	browser.Press("Set the password")

	signIn("another " + goodPassword)
	browser.Fill("code", backup[0])
	browser.Press("Continue")
	assert.Contains(t, browser.Text(), "9 backup codes left")
	unfold("Delete the account")
	browser.Do(chromedp.SendKeys(chromedp.CSS("#current-delete"), "another "+goodPassword))
	browser.Press("Mail me a code to delete it")
	browser.Look("delete", "cannot be undone")
	browser.Fill("code", s.ParseMail(mailbox.Next()).Code)
	browser.Press("Delete it for good")
	assert.Contains(t, browser.Text(), "Your account is deleted")
	s.Send("GET", "/identities?id=maya", s.Admin()).Is(404)
}

func TestSensitiveChangesTakeThePasswordAndANewAddressItsCode(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person, client := s.NewAdministrator(), s.NewWebClient()
		browser, elsewhere := s.SignedIn(person), s.SignedIn(person)
		page := browser.Open("/account")
		email := func() any { return s.Claims(client.SignIn(person).ID)["email"] }

		for _, pairs := range [][]string{{"email", "new@example.com"}, {"password", goodPassword}, {"delete", "start"}} {
			page.Submit(append(pairs, "current_password", "wrong")...).Is(403, "current password is wrong")
		}
		page.Submit("name", oddName).Is(200, "&lt;b&gt;")
		page = page.Submit("email", "new@example.com", "current_password", person.Password)
		code := s.TakeMail("new@example.com").Code
		page.Submit("code", probe.WrongCode(code)).Is(400)
		assert.Equal(t, person.Email, email())
		browser.Session().Is(200).Lacks("new@example.com")
		page.Submit("code", code).Is(200, "confirmed")
		assert.Equal(t, "new@example.com", email())

		for _, weak := range []string{"short", "iloveyou", "Password1!", "aaaaaaaaaaa", person.ID} {
			page.Submit("password", weak, "current_password", person.Password).Is(400, "The password ")
		}
		page.Submit("password", goodPassword, "current_password", person.Password).Is(200, "is changed")
		elsewhere.Session().Is(404)

		person.Password = goodPassword
		elsewhere.LogIn(person).Is(200)
		key := regexp.MustCompile(`name="session" value="(.+?)"`).FindStringSubmatch(browser.Open("/account").Body)[1]
		stranger := s.SignedIn(s.NewPerson())
		stranger.Send("POST", "/account/devices", probe.Form("session", key, "csrf_token", stranger.Open("/account").Form().Values.Get("csrf_token"))).Is(303)
		elsewhere.Session().Is(200)
		browser.Open("/account").Submit("session", key)
		elsewhere.Session().Is(404)
	})
}

func TestBackupCodesWorkOnceAndTOTPCanBeTurnedOff(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		browser := s.SignedIn(person)
		setUp := browser.Open("/account/totp")
		app := s.Authenticator(setUp.Form().Values.Get("secret"))
		setUp.Submit("code", app.Code(0), "current_password", "wrong").Is(403, app.Secret)
		setUp.Submit("code", app.Code(5), "current_password", person.Password).Is(400, app.Secret)
		code := app.Code(0)
		shown := regexp.MustCompile(`<code>(\w{5}-\w{5})`)
		backup := shown.FindAllStringSubmatch(setUp.Submit("code", code, "current_password", person.Password).Body, -1)
		servertest.AssertHidden(t, s.Dump(), app.Secret, backup[0][1], strings.ReplaceAll(backup[0][1], "-", ""))

		s.NewBrowser().LogIn(person, "otp", code).Is(401)
		s.NewBrowser().LogIn(person, "otp", strings.ToUpper(backup[0][1])).Is(200)
		s.NewBrowser().LogIn(person, "otp", backup[0][1]).Is(401)
		browser.Open("/account").Submit("change", "backup", "current_password", person.Password).Is(200, "backup codes")
		s.NewBrowser().LogIn(person, "otp", backup[1][1]).Is(401)

		browser.Open("/account").Submit("change", "off", "current_password", "wrong").Is(403)
		browser.Open("/account").Submit("change", "off", "current_password", person.Password).Is(200)
		s.SignedIn(person)
	})
}

func TestTheForgottenPasswordPagesDoNotShowWhoHasAnAccount(t *testing.T) {
	s := servertest.One(t)
	transcript := func(id string) (seen []string) {
		browser := s.NewBrowser()
		note := func(page probe.Page) probe.Page {
			seen = append(seen, regexp.MustCompile(id+`|csrf_token" value="\S+`).ReplaceAllString(page.Body, ""), page.Header.Get("Content-Type"), string(rune(page.Status)))
			return page
		}
		for range 6 {
			if page := note(browser.Open("/recover").Submit("username", id)); page.Status == 200 {
				for range 3 {
					note(page.Submit("code", "1234567", "password", goodPassword))
				}
			}
		}
		return seen
	}
	known := transcript(s.NewPerson().ID)
	assert.Contains(t, strings.Join(known, ""), "10 wrong codes a day")
	assert.Equal(t, known, transcript(probe.Unique("nobody")))
}

func TestRegistrationIsOffByDefaultAndNeverReusesAnID(t *testing.T) {
	s := servertest.One(t)
	s.Send("GET", "/register").Is(404)
	s.Restart(servertest.Settings{"POSTERN_REGISTRATION": "true"})
	gone := s.NewPerson().ID
	s.Send("DELETE", "/user/"+gone, s.Admin()).Is(204)

	form := s.NewBrowser().Open("/register").Submit("email", "new@example.com")
	code := s.TakeMail("new@example.com").Code
	for id, status := range map[string]int{strings.ToUpper(gone): 409, "admin": 409, "admins": 409, "client:x": 400, "boss@example.com": 400} {
		form.Submit("code", code, "username", id, "password", goodPassword).Is(status)
	}
	form.Submit("code", code, "username", "fresh", "password", goodPassword, "email", "other@example.com").Is(400)
	form.Submit("code", code, "username", "fresh", "password", goodPassword).Is(200)
	form.Submit("code", code, "username", "second", "password", goodPassword).Is(400)
	s.SignedIn(probe.Person{ID: "fresh", Password: goodPassword}).Session().Is(200, "new@example.com")
}
