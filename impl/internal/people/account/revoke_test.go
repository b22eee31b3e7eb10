package account_test

import (
	"cmp"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

const (
	ownersPassword    = "what the owner chose"
	intrudersPassword = "what the intruder chose"
	accountScopes     = "openid authenticate:identity update:identity"
)

// holdings is one of everything that a person's access can consist of.
type holdings struct {
	s      *servertest.Server
	person probe.Person
	client probe.Client

	browser *probe.Browser
	tokens  probe.Tokens
	// flow has a code that is not yet exchanged.
	flow probe.Flow
	code string
	mail probe.Mail
	// challenge waits for the code "1".
	challenge string
}

func newClient(s *servertest.Server) probe.Client {
	return s.NewWebClient(probe.WithScopes("authenticate:identity", "update:identity"), func(c *probe.WebClient) {
		c.OpenIDConnect = &configuration.OpenIDConnect{DeleteTokensOnLogout: new(true)}
	})
}

func gather(s *servertest.Server, person probe.Person, client probe.Client) *holdings {
	h := &holdings{s: s, person: person, client: client, browser: s.SignedIn(person), flow: client.NewFlow()}
	first := client.NewFlow("scope", accountScopes)
	h.tokens, h.code = first.Finish(h.browser.Open(first.URL)), h.flow.Code(h.browser.Open(h.flow.URL))
	startRecovery(s, person)
	h.mail = s.TakeMail(person.Email)
	h.challenge = probe.Decode[identity.Challenge](s.Got(s.Identity.CreateChallenge(s.Ctx,
		identity.NewChallenge{Sub: person.ID, Aud: "a", TTL: 60, RedirectTo: "/", CodeType: "SMS", Code: "1"})).Is(200)).OTPChallenge
	return h
}

// alive names what still works.
func (h *holdings) alive() (names []string) {
	note := func(name string, works bool) {
		if works {
			names = append(names, name)
		}
	}
	recovers := func(code string) bool {
		return recoverWith(h.s, h.person, code).Object()["verified"] == true
	}
	note("cookie", h.browser.Session().Status == 200)
	note("access token", h.client.Active(h.tokens.Access))
	note("refresh token", h.client.Active(h.tokens.Refresh))
	note("code", h.flow.Exchange(h.code).Status == 200)
	note("challenge", h.s.Got(h.s.Identity.GetChallenge(h.s.Ctx, &identity.GetChallengeParams{OTPChallenge: h.challenge})).Status == 200)
	note("mailed code", recovers(h.mail.Code))
	note("mailed link", recovers(tokenIn(h.mail)))
	return names
}

func tokenIn(mail probe.Mail) string {
	link, _ := url.Parse(mail.Link)
	return cmp.Or(link.Query().Get("token"), "none")
}

func setPassword(s *servertest.Server, id, password string, options ...probe.Option) probe.Reply {
	return s.Send("POST", "/identities/password", append([]probe.Option{probe.JSON(`{"id":"` + id + `","password":"` + password + `"}`)}, options...)...)
}

// ending is a way to end a person's access. It reports false if the person had to be signed in for it, and was not.
type ending func(s *servertest.Server, person probe.Person) bool

func endings() map[string]ending {
	return map[string]ending{
		"the owner at the account page": func(s *servertest.Server, person probe.Person) bool {
			owner := s.NewBrowser()
			owner.LogIn(person)
			form := owner.Open("/account").Form("current_password", "")
			return form != nil && owner.Send("POST", "/account/password", probe.Form(
				"csrf_token", form.Values.Get("csrf_token"), "current_password", person.Password, "password", ownersPassword,
			)).Header.Get("Location") == s.URL("/account?done=password")
		},
		"the owner by the session API": func(s *servertest.Server, person probe.Person) bool {
			owner := s.NewBrowser()
			owner.LogIn(person)
			return owner.Send("PUT", "/authn/password", probe.Form("old_password", person.Password, "password", ownersPassword)).Status == 200
		},
		"a reset in the console": func(s *servertest.Server, person probe.Person) bool {
			s.SignedIn(servertest.AdminPerson()).Open("/admin/identity?id="+person.ID).Submit("password", ownersPassword, "do", "reset").Is(200)
			return true
		},
		"a machine by the identity API": func(s *servertest.Server, person probe.Person) bool {
			setPassword(s, person.ID, ownersPassword, s.Admin()).Is(200)
			return true
		},
		"a machine by the session API": func(s *servertest.Server, person probe.Person) bool {
			s.Send("PUT", "/authn/password/"+person.ID, s.Admin(), probe.Form("password", ownersPassword)).Is(200)
			return true
		},
		"the removal of the password": func(s *servertest.Server, person probe.Person) bool {
			s.Send("DELETE", "/authn/password/"+person.ID, s.Admin()).Is(204)
			return true
		},
		"a recovery": func(s *servertest.Server, person probe.Person) bool {
			startRecovery(s, person)
			person.Password = ownersPassword
			return recoverWith(s, person, s.TakeMail(person.Email).Code).Is(200).Object()["verified"] == true
		},
	}
}

func TestEveryChangeOfAPasswordEndsAllThatWasGiven(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client := newClient(s)
		assert.Equal(t, []string{"cookie", "access token", "refresh token", "code", "challenge", "mailed code"}, gather(s, s.NewPerson(), client).alive())
		for name, end := range endings() {
			// This client's tokens outlive a logout, so ending the session is not enough.
			held := gather(s, s.NewPerson(), s.NewWebClient(probe.WithScopes("authenticate:identity", "update:identity")))
			assert.True(t, end(s, held.person), name)
			assert.Empty(t, held.alive(), "after "+name)
		}
	})
}

func TestAnOwnersChangeSparesOnlyTheSessionOrGrantThatAsked(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		client := newClient(s)
		byCookie := gather(s, s.NewPerson(), client)
		byCookie.browser.Open("/account").Submit("current_password", byCookie.person.Password, "password", ownersPassword).Is(200, "is changed")
		assert.Equal(t, []string{"cookie"}, byCookie.alive())

		byToken := gather(s, s.NewPerson(), client)
		other := client.SignIn(byToken.person)
		setPassword(s, byToken.person.ID, ownersPassword, probe.Bearer(byToken.tokens.Access)).Is(200)
		assert.Equal(t, []string{"access token", "refresh token"}, byToken.alive())
		assert.False(t, client.Active(other.Access))
	})
}

func TestARequestThatOutlastsItsCredentialChangesNothing(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		reset := func(person probe.Person, password string) probe.Option {
			return servertest.Meanwhile(func() { setPassword(s, person.ID, password, s.Admin()).Is(200) })
		}
		client := newClient(s)
		for path, body := range map[string]string{
			"/identities/password": `"password":"` + intrudersPassword + `"`,
			"/identities/totp":     `"totp_required":true,"totp_secret":"MFRGGZDFMZTWQ2LKNNWG23TPOBYXE43U"`,
			"/identities":          `"email":"intruder@example.com"`,
		} {
			person := s.NewPerson()
			token := probe.Bearer(client.SignIn(person, "scope", accountScopes).Access)
			s.Send("PUT", path, token, probe.JSON(`{"id":"`+person.ID+`",`+body+`}`), reset(person, ownersPassword)).Is(401)
			s.SignedIn(probe.Person{ID: person.ID, Password: ownersPassword}).Open("/account").Lacks("intruder")
		}

		// The reset keeps the password, so only the end of the session can refuse this.
		person := s.NewPerson()
		s.SignedIn(person).Send("PUT", "/authn/password",
			probe.Form("old_password", person.Password, "password", intrudersPassword), reset(person, person.Password)).Is(401, "session has ended")
		s.SignedIn(person)

		administrator := s.NewAdministrator()
		s.SignedIn(administrator).Send("PUT", "/authn/password/"+person.ID, probe.Form("password", intrudersPassword), servertest.Meanwhile(func() {
			s.Send("DELETE", "/authn/user/"+administrator.ID+"/attribute/admins", s.Admin()).Is(204)
		})).Is(403, "no longer")
		s.SignedIn(person).Send("PUT", "/authn/password", probe.Form("old_password", person.Password), servertest.Meanwhile(func() {
			s.Send("DELETE", "/authn/user/"+person.ID, s.Admin()).Is(204)
		})).Is(401)
	})
}

func TestTheSecondStepIsNotPassedWithAPasswordThatHasSinceBeenChanged(t *testing.T) {
	s := servertest.One(t)
	person := s.NewPerson()
	app, browser := s.EnableTOTP(person), s.NewBrowser()
	secondStep := browser.Open("/login").SignIn(person)
	setPassword(s, person.ID, ownersPassword, s.Admin()).Is(200)
	assert.True(t, secondStep.Submit("code", app.Code(0)).AsksForPassword())
	browser.Session().Is(404)
}

func TestAResetWithdrawsAProfileThatNoProgramHasCollected(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		person := s.ForBroker().NewPerson()
		request := s.NewLoginRequest(person.ID)
		s.NewBrowser().Open(request.LoginURL).SignIn(person).Is(200, "You are signed in")
		setPassword(s, person.ID, ownersPassword, s.Admin()).Is(200)
		request.StartPoll()().Is(404)
	})
}
