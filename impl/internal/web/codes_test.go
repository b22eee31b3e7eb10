package web_test

import (
	"net/url"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// exhaustRecovery is a stranger who uses up all the tries and mails. It returns the mails that the owner got.
func exhaustRecovery(s *servertest.Server, person probe.Person) (mails []probe.Mail) {
	stranger := s.NewBrowser()
	for range 5 {
		page := stranger.Open("/recover").Submit("username", person.ID).Is(200)
		mails = append(mails, s.TakeMail(person.Email))
		for range 5 {
			stranger.Open(page.Request.URL.String()).Submit("code", "1234567", "password", goodPassword)
		}
	}
	return mails
}

func TestNoStrangerCanUseUpTheLinkInAMail(t *testing.T) {
	servertest.Each(t, func(_ *testing.T, s *servertest.Server) {
		person, owner := s.NewPerson(), s.NewBrowser()
		mails := exhaustRecovery(s, person)
		owner.Open("/recover/code?id="+person.ID).Submit("code", mails[4].Code, "password", goodPassword).Is(429, "open the link")
		s.Clock.Advance(59 * time.Minute)
		owner.Open("/recover").Submit("username", person.ID).Is(429, "open the link")

		s.NewBrowser().Open(mails[0].Link).Is(200) // A scanner.
		owner.Open(mails[0].Link).Submit("username", s.NewPerson().ID, "password", goodPassword).Is(400, "link is wrong")
		owner.Open(mails[0].Link).Submit("password", "short").Submit("password", goodPassword).Is(200, "password is set")
		s.SignedIn(probe.Person{ID: person.ID, Password: goodPassword})
		for _, mail := range mails[:2] {
			owner.Open(mail.Link).Submit("password", "another "+goodPassword).Is(400, "link is wrong", "Code from the mail")
		}
	})
}

func TestALinkLastsAnHourServesOnePurposeAndCountsAsACode(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REGISTRATION": "true"})
	person, browser := s.NewPerson(), s.NewBrowser()
	token := func() string {
		s.Got(s.Identity.StartRecovery(s.Ctx, identity.IdentityReference{ID: person.ID})).Is(200)
		link, err := url.Parse(s.TakeMail(person.Email).Link)
		s.Must(err)
		servertest.AssertHidden(t, s.Dump(), link.Query().Get("token"))
		return link.Query().Get("token")
	}
	recoverWith := func(code string) probe.Reply {
		return s.Got(s.Identity.ConfirmRecovery(s.Ctx, identity.RecoveryRequest{ID: person.ID, VerificationCode: code, Password: "new", RedirectTo: "/"}))
	}
	old := token()
	s.Clock.Advance(time.Hour)
	recoverWith(old).Is(200, `"verified":false`)
	fresh := token()
	browser.Open("/delete?id=" + person.ID + "&token=" + fresh).Submit().Is(400)
	recoverWith(fresh).Is(200, `"verified":true`)

	for range 5 {
		s.NewBrowser().Open("/recover").Submit("username", "urn:mail:newest@example.com").Is(200)
		s.NewBrowser().Open("/register").Submit("email", "newe\ufb06@example.com").Is(200)
	}
	browser.Open("/register").Submit("email", "newest@example.com").Is(200)
	link := s.TakeMail("newest@example.com").Link
	browser.Open(link).Submit("username", "fresh", "password", goodPassword).Is(200, "account is ready")
	browser.Open(link).Submit("username", "second", "password", goodPassword).Is(400)
}

func TestStrangersCannotKeepASignedInPersonFromTheirMailedCodes(t *testing.T) {
	s := servertest.One(t)
	person := s.NewPerson()
	owner := s.SignedIn(person)
	exhaustRecovery(s, person)
	page := owner.Open("/account").Submit("email", "new@example.com", "current_password", person.Password)
	page.Submit("code", s.TakeMail("new@example.com").Code).Is(200, "is confirmed")
	owner.Open("/account").Submit("delete", "start", "current_password", person.Password).Is(200)
	owner.Open(s.TakeMail("new@example.com").Link).Submit().Is(200, "account is deleted")
}

func TestAnotherSpellingOfAnIDDoesNotShowThatItExists(t *testing.T) {
	s := servertest.One(t)
	answer := func(id, password string) string {
		return s.NewBrowser().Open("/recover/code").Submit("username", id, "code", "123456", "password", password).Is(400).Body
	}
	s.AddPerson(probe.Person{ID: "christine-k", Email: "christine@example.com"})
	assert.Contains(t, answer("chri\ufb06ine-k", "christine-k"), "must not be your username")
	assert.Contains(t, answer("chri\ufb06ine-x", "christine-x"), "must not be your username")
}
