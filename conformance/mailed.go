package conformance

import (
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
)

func startRecovery(p *probe.Probe, id string) probe.Reply {
	p.Helper()
	return p.Got(p.Identity.StartRecovery(p.Ctx, identity.IdentityReference{ID: id}))
}

func recoverWith(p *probe.Probe, id, code, password string) probe.Reply {
	p.Helper()
	return p.Got(p.Identity.ConfirmRecovery(p.Ctx, identity.RecoveryRequest{ID: id, VerificationCode: code, Password: password, RedirectTo: "/"}))
}

func deleteWith(p *probe.Probe, id, code string) probe.Reply {
	p.Helper()
	return p.Got(p.Identity.ConfirmDeletion(p.Ctx, identity.DeletionRequest{ID: id, VerificationCode: code, RedirectTo: "/"}))
}

func mailedCodeRules(must rule) {
	must("a recovery code works once, ends every session and token, and leaves TOTP on", func(p *probe.Probe) {
		p.NeedsMail()
		name := probe.Unique("Ann")
		person := p.AddPerson(probe.Person{ID: name + "+shop@Example.com", Password: "old", Email: name + "+shop@example.com"})
		client := p.NewWebClient()
		browser, tokens := signedInBrowser(p, client, person)
		app := p.EnableTOTP(person)

		startRecovery(p, " "+strings.ToLower(person.ID)).Is(200, `"redirect_to":"http`)
		mail := p.TakeMail(person.Email)
		for _, header := range []string{"Date", "From", "Message-ID"} {
			assert.NotEmpty(p, mail.Header.Get(header), header)
		}
		assert.Contains(p, mail.HTML, mail.Code)
		assert.Equal(p, person.ID, p.NewBrowser().Open(mail.Link).Param("id"), "as a mail scanner would fetch it")

		recoverWith(p, person.ID, probe.WrongCode(mail.Code), "new").Is(200, `"verified":false`, `"redirect_to":""`)
		deleteWith(p, person.ID, mail.Code).Is(200, `"verified":false`)
		assert.Equal(p, 1, countVerified(atOnce(20, func() probe.Reply { return recoverWith(p, person.ID, mail.Code, "new") })))

		browser.Session().Is(404)
		p.UserInfo(tokens.Access).Is(401)
		client.Refresh(tokens.Refresh).Is(400)
		person.Password = "new"
		browser.LogIn(person).Is(401, "otp")
		browser.LogIn(person, "otp", app.Code(0)).Is(200)
	})

	must("a code goes only to the last verified address, and a new one replaces the old", func(p *probe.Probe) {
		p.NeedsMail()
		person := p.NewPerson()
		p.Got(p.Identity.UpdateIdentity(p.Ctx, identity.IdentityChange{ID: person.ID, Email: new("thief@example.com")}, p.TokenOf(person, "update:identity"))).Is(200)
		var mails [2]probe.Mail
		for i := range mails {
			startRecovery(p, person.ID).Is(200)
			mails[i] = p.TakeMail(person.Email)
		}
		assert.NotEqual(p, mails[0].Header.Get("Message-ID"), mails[1].Header.Get("Message-ID"))
		assert.Equal(p, mails[0].Code == mails[1].Code, verified(recoverWith(p, person.ID, mails[0].Code, "new")))

		p.Got(p.Identity.UpdateIdentity(p.Ctx, identity.IdentityChange{ID: person.ID, Email: new("moved@example.com")})).Is(200)
		assert.False(p, verified(recoverWith(p, person.ID, mails[1].Code, "new")), "a code that went to the earlier address")
	})

	must("a link and the password confirm an address from a person's token", func(p *probe.Probe) {
		p.NeedsMail()
		person, address := p.NewPerson(), probe.Unique("new")+"+shop@example.com"
		change := identity.IdentityChange{ID: person.ID, Name: new("Maya O."), Email: &address}
		p.Got(p.Identity.UpdateIdentity(p.Ctx, change, p.TokenOf(person, "update:identity"))).Is(200, "Maya O.", person.Email)
		link := p.TakeNotice(address).Link
		p.NewBrowser().Open(link).Is(200, person.ID) // As a mail scanner would.
		page := p.NewBrowser().Open(link).Submit("password", "an application's guess")
		page.Is(403)
		p.Send("GET", "/identities?id="+person.ID, p.Admin()).Is(200, person.Email)

		page.Submit("password", person.Password).Is(200, "confirmed")
		p.Send("GET", "/identities?id="+person.ID, p.Admin()).Is(200, address).Lacks(person.Email)
		assert.Contains(p, p.TakeNotice(person.Email).Text, address)
		p.NewBrowser().Open(link).Submit("password", person.Password).Is(400)
		startRecovery(p, person.ID).Is(200)
		p.TakeMail(address)
	})

	must("with no verified address, no code is sent", func(p *probe.Probe) {
		id := p.AddPerson(probe.Person{ID: probe.Unique("person")}).ID
		startRecovery(p, id).Is(409, "address")
		p.Got(p.Identity.StartDeletion(p.Ctx, identity.IdentityReference{ID: id})).Is(409, "address")
		assert.False(p, verified(recoverWith(p, id, "000000", "new")))
	})

	must("a code dies after five tries, and ten wrong codes a day or five mails an hour bring 429", func(p *probe.Probe) {
		p.NeedsMail()
		person := p.NewPerson()
		for range 2 {
			startRecovery(p, person.ID).Is(200)
			code := p.TakeMail(person.Email).Code
			for range 5 {
				assert.False(p, verified(recoverWith(p, person.ID, probe.WrongCode(code), "new")))
			}
			assert.NotContains(p, recoverWith(p, person.ID, code, "new").Body, `"verified":true`)
		}
		for range 3 {
			startRecovery(p, person.ID).Is(200)
			recoverWith(p, person.ID, p.TakeMail(person.Email).Code, "new").Is(429)
		}
		deleteWith(p, person.ID, "000000").Is(429)
		startRecovery(p, person.ID).Is(429, "5 mails")
		p.Got(p.Identity.StartDeletion(p.Ctx, identity.IdentityReference{ID: person.ID})).Is(429)
	})

	must("deletion takes everything, and a new identity with the id inherits nothing", func(p *probe.Probe) {
		p.NeedsMail()
		person, client := p.NewPerson(), p.NewWebClient(probe.WithScopes("delete:identity"))
		p.NewGroup(person)
		browser, tokens := p.SignedIn(person), client.SignIn(person, "scope", "openid delete:identity")
		p.EnableTOTP(person)
		p.Send("DELETE", "/identities", probe.Bearer(tokens.Access), probe.Body("", `{"id":"`+person.ID+`"}`)).Is(200, person.ID)
		code := p.TakeMail(person.Email).Code
		deleteWith(p, person.ID, probe.WrongCode(code)).Is(200, `"verified":false`)
		deleteWith(p, person.ID, code).Is(200, `"verified":true`, `"redirect_to":"/"`)
		readIdentity(p, person.ID).Is(404)

		p.AddPerson(person)
		browser.Session().Is(404)
		p.UserInfo(tokens.Access).Is(401)
		client.Refresh(tokens.Refresh).Is(400)
		assert.False(p, verified(deleteWith(p, person.ID, code)))
		assert.Equal(p, []string{person.ID}, p.SignedIn(person).Attributes())
	})
}
