package web_test

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// told returns all that applications are told about a person.
func told(s *servertest.Server, person probe.Person) []string {
	browser, tokens := s.SignedIn(person), s.NewWebClient().SignIn(person)
	idTokenEmail, _ := s.Claims(tokens.ID)["email"].(string)
	request := s.NewLoginRequest(person.ID)
	poll := request.StartPoll()
	browser.Open(request.LoginURL).Submit("decision", "allow")
	return []string{
		idTokenEmail,
		s.UserInfo(tokens.Access).Is(200).Body,
		browser.Session().Is(200).Body,
		browser.Send("GET", "/authn/verify").Is(200).Header.Get("Remote-Email"),
		poll().Is(200).Body,
		s.Send("GET", "/identities?id="+person.ID, s.Admin()).Is(200).Body,
	}
}

func TestAnAddressThatAPersonTypesGoesNowhereUntilTheyProveIt(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.ForBroker()
		withAddress, without := s.NewPerson(), s.AddPerson(probe.Person{ID: "bare", Password: goodPassword})
		for _, person := range []probe.Person{withAddress, without} {
			s.SignedIn(person).Open("/account").Submit("email", "boss@example.com", "current_password", person.Password).Is(200, "is not confirmed")
			assert.NotContains(t, strings.Join(told(s, person), "\n"), "boss@")
		}
		for _, text := range told(s, withAddress) {
			assert.Contains(t, text, withAddress.Email)
		}
	})
}

func TestTheRecoveryAddressIsShownAndCanBeReplacedAndTheOldOneIsTold(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		intruder := s.SignedIn(person)
		page := intruder.Open("/account").Submit("email", "second@example.com", "current_password", person.Password)
		page.Submit("code", s.TakeMail("second@example.com").Code).Is(200)
		assert.Contains(t, s.TakeNotice(person.Email).Text, "replaced by second@example.com")
		intruder.Open("/account").Submit("email", person.Email, "current_password", person.Password).Is(200, "second@example.com")
		s.TakeMail(person.Email)

		assert.Equal(t, "second@example.com", s.Send("GET", "/identities?id="+person.ID, s.Admin()).Object()["email"])
		console := s.SignedIn(servertest.AdminPerson())
		console.Open("/admin/identities").Is(200, "second@example.com")
		shown := console.Open("/admin/identity?id=" + person.ID)
		assert.Equal(t, "second@example.com", shown.Form("email", "").Values.Get("email"))

		shown.Submit("email", person.Email, "do", "save").Is(200).Lacks("second@example.com")
		s.TakeNotice("second@example.com")
		s.NewBrowser().Open("/recover").Submit("username", person.ID)
		assert.Equal(t, "Reset your password", s.TakeMail(person.Email).Header.Get("Subject"))
	})
}

func TestTheConsoleDropsAnAddressThatAMachineSetUnverified(t *testing.T) {
	s := servertest.One(t)
	person, client := s.NewPerson(), s.NewWebClient()
	s.Send("PUT", "/identities", s.NewAPIClient("update:identity").Basic(), probe.JSON(`{"id":"`+person.ID+`","email":"boss@example.com"}`)).Is(200)
	page := s.SignedIn(servertest.AdminPerson()).Open("/admin/identity?id=" + person.ID)
	page.Is(200, "Applications get boss@example.com")
	page.Submit("do", "drop").Is(200).Lacks("boss@")
	assert.Equal(t, person.Email, s.Claims(client.SignIn(person).ID)["email"])
}

func TestALinkForANewAddressDiesWithItsReasons(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		change := func(person probe.Person, address string) probe.Reply {
			body := probe.JSON(`{"id":"` + person.ID + `","name":"` + address + `","email":"` + address + `"}`)
			return s.Send("PUT", "/identities", s.TokenOf(person, "update:identity"), body)
		}
		for name, spoil := range map[string]func(probe.Person){
			"another address": func(person probe.Person) { change(person, "later@example.com").Is(200) },
			"a new password": func(person probe.Person) {
				s.Send("PUT", "/password/"+person.ID, s.Admin(), probe.Form("password", person.Password)).Is(200)
			},
			"joining admins": func(person probe.Person) {
				s.Send("PUT", "/user/"+person.ID+"/attribute/admins", s.Admin()).Is(200)
			},
			"an hour": func(probe.Person) { s.Clock.Advance(time.Hour) },
		} {
			person, address := s.NewPerson(), probe.Unique("new")+"@example.com"
			change(person, address).Is(200)
			page := s.NewBrowser().Open(s.TakeNotice(address).Link)
			spoil(person)
			assert.GreaterOrEqual(t, page.Submit("password", person.Password).Status, 400, name)
			assert.Equal(t, person.Email, s.Send("GET", "/identities?id="+person.ID, s.Admin()).Object()["email"], name)
		}

		person := s.NewPerson()
		change(person, "real@example.com").Is(200)
		disguised := strings.Replace(s.TakeNotice("real@example.com").Link, "real%40", "familiar%40", 1)
		s.NewBrowser().Open(disguised).Is(200, "familiar@").Lacks("real@")
		s.NewBrowser().Open(disguised).Submit("password", person.Password).Is(400)
	})
}

func TestLinksForAnAddressHaveALimitOfTheirOwn(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		person := s.NewPerson()
		token := s.TokenOf(person, "update:identity")
		change := func(address string, as probe.Credentials) {
			s.Send("PUT", "/identities", as, probe.JSON(`{"id":"`+person.ID+`","email":"`+address+`"}`)).Is(200)
		}
		// What a machine has entered gets no link, even if an application sends it back.
		change("machine@example.com", s.NewAPIClient("update:identity").Basic())
		change("machine@example.com", token)
		for range 7 {
			change("often@example.com", token)
		}
		s.NewBrowser().Open("/recover").Submit("username", person.ID).Is(200)
		s.TakeMail(person.Email)
		for range 5 {
			s.TakeNotice("often@example.com")
		}
		left, _ := filepath.Glob(filepath.Join(s.MailDir, "*.eml"))
		assert.Empty(t, left)
	})
}
