package conformance

import (
	"crypto/rand"
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
)

const authenticateScope = "authenticate:identity"

// secondStep sends a right password where TOTP is on, and returns the otp_challenge.
func (l pendingLogin) secondStep(person probe.Person) string {
	l.p.Helper()
	reply := l.authenticate(person.ID, person.Password)
	assert.True(l.p, reply.Authenticated && reply.TOTPRequired)
	next, err := url.Parse(reply.RedirectTo)
	l.p.Must(err)
	return next.Query().Get("otp_challenge")
}

func (l pendingLogin) withSecondStep(id string) probe.Reply {
	l.p.Helper()
	return l.p.Got(l.p.Identity.Authenticate(l.p.Ctx, identity.AuthenticateRequest{Challenge: l.challenge, OTPChallenge: &id}))
}

func (l pendingLogin) otp(id, code string) identity.Verification {
	l.p.Helper()
	return probe.Decode[identity.Verification](l.p.Got(l.p.Identity.VerifyOTP(l.p.Ctx, identity.OTPRequest{ID: id, OTP: code, Challenge: l.challenge})).Is(200))
}

func answer(p *probe.Probe, challenge, code string) probe.Reply {
	p.Helper()
	return p.Got(p.Identity.VerifyChallenge(p.Ctx, identity.ChallengeAnswer{OTPChallenge: challenge, Code: code}))
}

func verified(reply probe.Reply) bool { return reply.Is(200).Object()["verified"] == true }

func countVerified(replies []probe.Reply) (count int) {
	for _, reply := range replies {
		if verified(reply) {
			count++
		}
	}
	return count
}

func newChallenge(p *probe.Probe, person probe.Person, codeType, code string) identity.Challenge {
	p.Helper()
	body := identity.NewChallenge{Sub: person.ID, Aud: "checkout", TTL: 300, RedirectTo: "/paid", CodeType: codeType, Code: code}
	return probe.Decode[identity.Challenge](p.Got(p.Identity.CreateChallenge(p.Ctx, body)).Is(200))
}

func credentialRules(must rule) {
	must("PUT keeps what it was not sent, and never changes a credential", func(p *probe.Probe) {
		person := p.NewPerson()
		asAdmin(p, "PUT", "/identities", `{"id":"`+person.ID+`","name":"New","password":"hijacked","totp_required":true}`).Is(200, `"name":"New"`, person.Email, `"totp_required":false`)
		asAdmin(p, "PUT", "/identities", `{"id":"`+person.ID+`","email":"not an address"}`).Is(400, "email")
		p.SignedIn(person)
	})

	must("an address is verified only when a trusted machine sets it", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		for i, caller := range []probe.Credentials{p.TokenOf(person, "update:identity", authenticateScope), p.NewAPIClient("update:identity").Basic(), p.Admin()} {
			address := probe.Unique("new") + "@example.com"
			p.Got(p.Identity.UpdateIdentity(p.Ctx, identity.IdentityChange{ID: person.ID, Email: &address}, caller)).Is(200)
			shown := []probe.Object{
				{"email": person.Email, "email_verified": true}, // A person must first prove what they type.
				{"email": address, "email_verified": false},
				{"email": address, "email_verified": true},
			}
			assert.Subset(p, p.Claims(client.SignIn(person).ID), shown[i])
			assert.Equal(p, i == 1, readIdentity(p, person.ID).Is(200).Object()["recovery_email"] == person.Email)
		}
	})

	must("a password is set by POST or PUT, and the other sessions end", func(p *probe.Probe) {
		person := p.NewPerson()
		for _, method := range []string{"POST", "PUT"} {
			old, browser := person, p.SignedIn(person)
			login := beginLogin(p, p.NewWebClient())
			halfway := login.authenticate(person.ID, person.Password).RedirectTo
			person.Password = method
			p.Send(method, "/identities/password", p.NewAPIClient("idp.authenticate").Bearer(), probe.JSON(`{"id":"`+person.ID+`","password":"`+method+`"}`)).Is(200, person.ID)
			asAdmin(p, method, "/identities/password", `{"id":"`+person.ID+`","password":""}`).Is(400, "password")

			browser.Session().Is(404)
			login.browser.Open(halfway).Is(400)
			p.NewBrowser().LogIn(old).Is(401)
			p.SignedIn(person)
		}
	})

	must("an unknown id is 404, a person acts only on themselves, and a plain machine not on an administrator", func(p *probe.Probe) {
		person, administrator, login := p.NewPerson(), p.NewAdministrator(), beginLogin(p, p.NewWebClient())
		scopes := []string{authenticateScope, "update:identity", "delete:identity", "recover:identity"}
		own, machine := p.TokenOf(person, scopes...), p.NewAPIClient(scopes...).Basic()
		body := func(id string) probe.Option {
			return probe.JSON(`{"id":"` + id + `","sub":"` + id + `","password":"` + rand.Text() + `","email":"` + id + `@new.example",
				"totp_required":false,"verification_code":"1","redirect_to":"/","otp":"1","challenge":"` + login.challenge + `","aud":"a","ttl":1,"code_type":"a","code":"1"}`)
		}
		changes := []string{"PUT /identities", "POST /identities/password", "PUT /identities/password", "POST /identities/totp", "PUT /identities/totp"}
		for i, operation := range append(changes, "DELETE /identities", "POST /identities/deleteverification", "POST /identities/recover",
			"POST /identities/recoververification", "POST /identities/otp", "POST /challenges") {
			method, path, _ := strings.Cut(operation, " ")
			p.Send(method, path, machine, body(probe.Unique("nobody"))).Is(404)
			p.Send(method, path, own, body(administrator.ID)).Is(403)
			if i < len(changes) {
				p.Send(method, path, machine, body(administrator.ID)).Is(403, "admins")
				p.Send(method, path, own, body(person.ID)).Is(200)
			}
		}
		p.SignedIn(administrator)
	})

	must("an application with an administrator's token cannot change or delete them", func(p *probe.Probe) {
		administrator := p.NewAdministrator()
		scopes := []string{authenticateScope, "update:identity", "delete:identity"}
		token, app := p.TokenOf(administrator, scopes...), p.EnableTOTP(administrator)
		for _, caller := range []probe.Credentials{token, p.NewAPIClient(scopes...).Basic()} {
			for _, change := range [][3]string{
				{"POST", "/identities/totp", `"totp_required":false`},
				{"POST", "/identities/password", `"password":"` + rand.Text() + `"`},
				{"PUT", "/identities", `"email":"new@example.com"`},
				{"PUT", "/identities", `"name":"Someone Else"`},
				{"DELETE", "/identities", `"ignored":true`},
			} {
				p.Send(change[0], change[1], caller, probe.JSON(`{"id":"`+administrator.ID+`",`+change[2]+`}`)).Is(403, "admins")
			}
		}
		p.NewBrowser().LogIn(administrator).Is(401, "otp")
		p.NewBrowser().LogIn(administrator, "otp", app.Code(0)).Is(200)
	})

	must("a challenge shows a hash, works once, and dies after five wrong codes", func(p *probe.Probe) {
		person := p.NewPerson()
		created := newChallenge(p, person, "SMS", "771204")
		assert.Equal(p, []any{person.ID, 300, created.Iat + 300}, []any{created.Sub, created.TTL, created.Exp})
		read := p.Got(p.Identity.GetChallenge(p.Ctx, &identity.GetChallengeParams{OTPChallenge: created.OTPChallenge})).Is(200).Lacks(`"771204"`)
		assert.Equal(p, created, probe.Decode[identity.Challenge](read))

		answer(p, created.OTPChallenge, "000000").Is(200, `"verified":false`, `"redirect_to":""`)
		answer(p, created.OTPChallenge, "771204").Is(200, `"verified":true`, `"redirect_to":"/paid"`)
		assert.False(p, verified(answer(p, created.OTPChallenge, "771204")))

		dying := newChallenge(p, person, "SMS", "771204").OTPChallenge
		assert.Zero(p, countVerified(atOnce(5, func() probe.Reply { return answer(p, dying, "000000") })))
		assert.False(p, verified(answer(p, dying, "771204")))

		contested := newChallenge(p, person, "SMS", "771204").OTPChallenge
		assert.Equal(p, 1, countVerified(atOnce(20, func() probe.Reply { return answer(p, contested, "771204") })))

		answer(p, "unknown", "1").Is(404)
		p.Send("GET", "/challenges?otp_challenge=unknown", p.Admin()).Is(404)
		answer(p, newChallenge(p, person, "TOTP", "ignored").OTPChallenge, "123456").Is(404)
		asAdmin(p, "POST", "/challenges", `{"sub":"`+person.ID+`","aud":"a","ttl":1,"redirect_to":"//other.example/x","code_type":"a","code":"1"}`).Is(400, "redirect_to")
	})

	must("a TOTP code that has succeeded never does again, and the secret never comes back", func(p *probe.Probe) {
		person := p.NewPerson()
		app := p.EnableTOTP(person)
		readIdentity(p, person.ID).Is(200, `"totp_required":true`, `"totp_secret":""`).Lacks(app.Secret)
		code := app.Code(0)
		assert.Equal(p, 1, countVerified(atOnce(20, func() probe.Reply { return answer(p, newChallenge(p, person, "TOTP", "x").OTPChallenge, code) })))
		p.NewBrowser().LogIn(person, "otp", code).Is(401)
		p.NewBrowser().LogIn(person, "otp", app.Code(3)).Is(401)

		asAdmin(p, "PUT", "/identities/totp", `{"id":"`+person.ID+`","totp_required":true,"totp_secret":"not base32!"}`).Is(400, "totp_secret")
		asAdmin(p, "PUT", "/identities/totp", `{"id":"`+person.ID+`","totp_required":false,"totp_secret":""}`).Is(200)
		p.SignedIn(person)
	})

	must("with TOTP on, a password alone gives no session, token or login through any API", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		p.EnableTOTP(person)
		login := beginLogin(p, client)
		assert.NotNil(p, login.browser.Open(login.authenticate(person.ID, person.Password).RedirectTo).Form("code", ""))
		login.withSecondStep(login.secondStep(person)).Is(200, `"authenticated":false`)
		assert.Nil(p, login.browser.Open(client.NewFlow().URL).SignIn(person).Left)
		login.browser.LogIn(person).Is(401, "otp")
		login.browser.Session().Is(404)
	})

	must("the second step completes only the login whose password was right", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		app, login, other := p.EnableTOTP(person), beginLogin(p, client), beginLogin(p, client)
		unrelated := newChallenge(p, person, "SMS", "1").OTPChallenge
		assert.True(p, verified(answer(p, unrelated, "1")))
		login.withSecondStep(unrelated).Is(200, `"authenticated":false`)
		login.withSecondStep("unknown").Is(404)

		step := login.secondStep(person)
		answer(p, step, app.Code(0)).Is(200, `"verified":true`, "login_challenge="+login.challenge)
		other.withSecondStep(step).Is(200, `"authenticated":false`)
		reply := probe.Decode[identity.AuthenticateReply](login.withSecondStep(step).Is(200))
		assert.Equal(p, identity.AuthenticateReply{ID: person.ID, Authenticated: true, TOTPRequired: true, RedirectTo: reply.RedirectTo}, reply)
		login.withSecondStep(step).Is(404)
		assert.Equal(p, []any{"pwd", "otp"}, p.Claims(login.Finish(login.browser.Open(reply.RedirectTo)).ID)["amr"])

		assert.False(p, other.otp(person.ID, app.Code(1)).Verified, "with no password")
		other.secondStep(person)
		accomplice := p.NewPerson()
		assert.False(p, other.otp(accomplice.ID, p.EnableTOTP(accomplice).Code(0)).Verified)
		other.Finish(other.browser.Open(other.otp(person.ID, app.Code(1)).RedirectTo))
	})

	must("ten wrong passwords in a row bring a wait, for any id and through every API", func(p *probe.Probe) {
		person, login, browser := p.NewPerson(), beginLogin(p, p.NewWebClient()), p.NewBrowser()
		for _, id := range []string{probe.Unique("nobody"), person.ID} {
			for range 5 {
				login.authenticate(id, "wrong")
				browser.LogIn(probe.Person{ID: strings.ToUpper(id), Password: "wrong"}).Is(401)
			}
			assert.NotEmpty(p, browser.LogIn(probe.Person{ID: id, Password: person.Password}).Is(429).Header.Get("Retry-After"))
		}
		p.Got(p.Identity.Authenticate(p.Ctx, identity.AuthenticateRequest{Challenge: login.challenge, ID: &person.ID, Password: &person.Password})).Is(429)
		browser.Open("/login").SignIn(person).Is(429)
		for _, method := range []string{"PUT", "DELETE"} {
			p.Send(method, "/password/"+person.ID, p.Admin(), probe.Form("old_password", person.Password)).Is(429)
		}
	})

	must("ten wrong second factors in a row bring a wait of their own, through every API", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		app, login := p.EnableTOTP(person), beginLogin(p, p.NewWebClient())
		for range 8 {
			browser.LogIn(person, "otp", app.Code(5)).Is(401)
		}
		step := login.secondStep(person)
		assert.False(p, verified(answer(p, step, app.Code(5))))
		assert.False(p, login.otp(person.ID, app.Code(5)).Verified)

		browser.LogIn(person, "otp", app.Code(0)).Is(429)
		p.Got(p.Identity.VerifyOTP(p.Ctx, identity.OTPRequest{ID: person.ID, OTP: app.Code(0), Challenge: login.challenge})).Is(429)
		answer(p, step, app.Code(0)).Is(429)
		browser.Open("/login").SignIn(person).Submit("code", app.Code(0)).Is(429)
	})

	must("a logout challenge is accepted once, and ends the session", func(p *probe.Probe) {
		person := p.NewPerson()
		browser := p.SignedIn(person)
		request := identity.LogoutRequest{Challenge: browser.Open("/oauth/v1/logout").Param("logout_challenge")}
		p.Got(p.Identity.Logout(p.Ctx, request, p.TokenOf(p.NewPerson(), "logout:identity"))).Is(403)
		p.Got(p.Identity.Logout(p.Ctx, request)).Is(200, `"redirect_to":"http`)
		browser.Session().Is(404)
		p.Got(p.Identity.Logout(p.Ctx, request)).Is(400)
	})
}
