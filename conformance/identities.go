package conformance

import (
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
)

func readIdentity(p *probe.Probe, id string, as ...identity.RequestEditorFn) probe.Reply {
	p.Helper()
	return p.Got(p.Identity.GetIdentity(p.Ctx, &identity.GetIdentityParams{ID: id}, as...))
}

// pendingLogin is an authorization that waits at the sign-in page.
type pendingLogin struct {
	probe.Flow
	p         *probe.Probe
	browser   *probe.Browser
	challenge string
}

func beginLogin(p *probe.Probe, client probe.Client) pendingLogin {
	p.Helper()
	login := pendingLogin{Flow: client.NewFlow(), p: p, browser: p.NewBrowser()}
	login.challenge = login.browser.Open(login.URL).Param("login_challenge")
	return login
}

func (l pendingLogin) authenticate(id, password string) identity.AuthenticateReply {
	l.p.Helper()
	request := identity.AuthenticateRequest{Challenge: l.challenge, ID: &id, Password: &password}
	return probe.Decode[identity.AuthenticateReply](l.p.Got(l.p.Identity.Authenticate(l.p.Ctx, request)).Is(200))
}

func identityRules(must rule) {
	must("an identity is created and read at both mounts, with no Content-Type", func(p *probe.Probe) {
		for _, mount := range []string{"", "/api"} {
			id := probe.Unique("person")
			body := probe.Body("", `{"id":"`+id+`","password":"secret","name":"Ann","ignored":true}`)
			created := p.Send("POST", mount+"/identities", p.Admin(), body).Is(200).Object()
			assert.Regexp(p, `^\$2[aby]\$`, created["password"])
			assert.Equal(p, probe.Object{"id": id, "password": created["password"], "name": "Ann", "email": "", "totp_required": false, "totp_secret": ""}, created)
			assert.Equal(p, created, p.Send("GET", mount+"/identities?id="+id, p.Admin()).Is(200).Object())
		}
	})

	must("ids are trimmed and compared without case, and a plus counts", func(p *probe.Probe) {
		name := probe.Unique("Ann")
		person := p.AddPerson(probe.Person{ID: name + "@Example.com", Password: " padded "})
		lower := strings.ToLower(person.ID)
		assert.Equal(p, person.ID, readIdentity(p, " "+lower+" ").Is(200).Object()["id"])
		p.Got(p.Identity.CreateIdentity(p.Ctx, identity.NewIdentity{ID: lower})).Is(409)
		readIdentity(p, name+"+shop@example.com").Is(404)

		client := p.NewWebClient()
		assert.False(p, beginLogin(p, client).authenticate(lower, "padded").Authenticated)
		assert.Equal(p, person.ID, p.Claims(client.SignIn(probe.Person{ID: " " + lower + " ", Password: " padded "}).ID)["sub"])
		assert.Equal(p, "ann+shop@example.com", p.NewBrowser().Open(client.NewFlow("login_hint", "ann+shop@example.com").URL).Form().Values.Get("username"))
	})

	must("an identity with a wrong field is refused by that field's name", func(p *probe.Probe) {
		unused := strings.NewReplacer("NAME", probe.Unique("person"))
		for body, field := range map[string]string{
			`{}`: "id", `{"id":"  "}`: "id", `{"id":"NAME\nb"}`: "id",
			`{"id":"Client:NAME"}`: "id", `{"id":"https://a.example/NAME"}`: "id", `{"id":"urn:NAME"}`: "id",
			`{"id":"NAME","ID":"NAME"}`: "ID", `{"id":"NAME","email":"not an address"}`: "email",
			`{"id":"NAME","password":"` + strings.Repeat("é", 513) + `"}`: "password",
		} {
			p.Send("POST", "/identities", p.Admin(), probe.JSON(unused.Replace(body))).Is(400, field+":")
		}
		p.Send("GET", "/identities", p.Admin()).Is(400, "id:")
	})

	must("the hash is shown only to a machine that handles passwords, and a person reads only themselves", func(p *probe.Probe) {
		person := p.NewPerson()
		assert.Empty(p, readIdentity(p, person.ID, p.NewAPIClient("read:identity").Bearer()).Is(200).Object()["password"])

		own := probe.Bearer(p.NewWebClient(probe.WithScopes("read:identity", "authenticate:identity")).SignIn(person, "scope", "read:identity authenticate:identity").Access)
		assert.Empty(p, readIdentity(p, person.ID, own).Is(200).Object()["password"])
		readIdentity(p, p.NewPerson().ID, own).Is(403)
		readIdentity(p, probe.Unique("nobody"), own).Is(403)
		p.Got(p.Identity.CreateIdentity(p.Ctx, identity.NewIdentity{ID: probe.Unique("person")}, own)).Is(403)
		readIdentity(p, person.ID, probe.Anonymous()).Is(401, `"error_code":2`)
	})

	must("authenticate reports each outcome with 200", func(p *probe.Probe) {
		person, login := p.NewPerson(), beginLogin(p, p.NewWebClient())
		assert.Equal(p, identity.AuthenticateReply{}, login.authenticate("", ""))
		assert.Equal(p, identity.AuthenticateReply{ID: "no-" + person.ID, NotFound: true}, login.authenticate("no-"+person.ID, "x"))
		assert.Equal(p, identity.AuthenticateReply{ID: person.ID}, login.authenticate(person.ID, "wrong"))
		assert.False(p, login.authenticate(p.AddPerson(probe.Person{ID: probe.Unique("person")}).ID, "").Authenticated)
		assert.True(p, login.authenticate(person.ID, person.Password).Authenticated)
		assert.Equal(p, identity.AuthenticateReply{}, login.authenticate("", ""))
		p.Got(p.Identity.Authenticate(p.Ctx, identity.AuthenticateRequest{Challenge: "unknown"})).Is(400, "challenge")
	})

	must("only the browser that began a login can follow redirect_to, and only once", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		login := beginLogin(p, client)
		next := login.authenticate(person.ID, person.Password).RedirectTo

		stranger := beginLogin(p, client).browser
		stranger.Open(next).Is(403)
		stranger.Open("/login?login_challenge=" + login.challenge).Is(403)
		assert.True(p, stranger.Open(client.NewFlow().URL).AsksForPassword())

		assert.Equal(p, person.ID, p.Claims(login.Finish(login.browser.Open(next)).ID)["sub"])
		login.browser.Open(next).Is(400)
		p.Got(p.Identity.Authenticate(p.Ctx, identity.AuthenticateRequest{Challenge: login.challenge})).Is(400)
	})

	must("the whole password counts, in whichever Unicode form it is typed", func(p *probe.Probe) {
		client, long := p.NewWebClient(), strings.Repeat("a", 72)
		for _, password := range []struct{ set, right, wrong string }{
			{"caf\u00e9", "cafe\u0301", "cafe"},
			{long + "X", long + "X", long + "Y"},
			{long, long, long + "Y"},
			{strings.Repeat("漢", 30), strings.Repeat("漢", 30), strings.Repeat("漢", 29) + "字"},
		} {
			person, login := p.AddPerson(probe.Person{ID: probe.Unique("person"), Password: password.set}), beginLogin(p, client)
			assert.False(p, login.authenticate(person.ID, password.wrong).Authenticated, password.wrong)
			assert.True(p, login.authenticate(person.ID, password.right).Authenticated, password.right)
		}
	})
}
