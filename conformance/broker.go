package conformance

import (
	"encoding/json"
	"maps"
	"strings"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/broker"
)

func brokerRules(rule rule) {
	rule("a request has every documented field, and any text is a user id", func(p *probe.Probe) {
		for _, userID := range []string{"repoman", "a/b@x y+z", "Zoë 100% <b>"} {
			r := p.NewLoginRequest(userID)
			assert.Equal(p, userID, r.UserID)
			assert.Equal(p, p.BaseURL, r.BaseURL)
			assert.Regexp(p, `/(oidc|saml)/login/`+r.Request.Request+`\?instanceId=`+r.InstanceID+`$`, r.LoginURL)
			assert.Equal(p, p.URL("/requests/status/"+r.Request.Request+"?instanceId="+r.InstanceID), r.StatusURL)
		}
		p.Send("GET", "/requests/new/repoman/?forceAuthn=").Is(200)
		p.Send("GET", "/requests/new/").Is(404)
		p.Send("GET", "/requests/new/"+strings.Repeat("x", 256)).Is(400, "userId", "255")
		p.Send("GET", "/requests/new/a%00b").Is(400, "userId")
	})

	rule("the Perforce extension's self-test passes", func(p *probe.Probe) {
		p.SendWith(p.Program(), "GET", "/requests/new/testuser").Is(200)
		p.SendWith(p.Program(), "GET", "/requests/status/nine3two?instanceId=none").Is(404)
		p.SendWith(p.Program(), "GET", "/requests/status/%00").Is(400, "requestId")
	})

	rule("the Perforce extension signs in under either protocol's path, and gets the profile once", func(p *probe.Probe) {
		person := p.NewPerson()
		for _, protocol := range []string{"oidc", "saml"} {
			r := probe.Decode[broker.Request](p.SendWith(p.Program(), "GET", "/requests/new/"+strings.Replace(person.Email, "@", "%40", 1)).Is(200))
			status := "/requests/status/" + r.Request + "?instanceId=" + r.InstanceID
			openOwnSignIn(p, p.NewBrowser(), r.BaseURL+"/"+protocol+"/login/"+r.Request+"?instanceId="+r.InstanceID).SignIn(person).Is(200, "You are signed in")
			assert.Equal(p, probe.Object{
				"sub": person.ID, "nameID": person.ID, "preferred_username": person.ID, "name": person.Name, "email": person.Email, "groups": []any{},
			}, p.SendWith(p.Program(), "GET", status).Is(200).Object())
			p.SendWith(p.Program(), "GET", status).Is(404)
		}
	})

	rule("a poll needs a certificate from a trusted CA, whatever it asks for", func(p *probe.Probe) {
		if !strings.HasPrefix(p.BaseURL, "https:") {
			p.Skipf("the server does not speak TLS")
		}
		for _, address := range []string{p.NewLoginRequest("bob").StatusURL, "/requests/status/unknown"} {
			p.Send("GET", address, p.Admin()).Is(401, "certificate")
			p.SendWith(p.Presenting(p.SelfSigned()), "GET", address).Is(403, "not authorized")
		}
	})

	rule("of two requests for one user, only the one that was signed in to gets the profile", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		first, second := p.NewLoginRequest("bob"), p.NewLoginRequest("bob")
		page := openOwnSignIn(p, browser, second.LoginURL)
		firstAnswer, secondAnswer := first.StartPoll(), second.StartPoll()
		page.SignIn(person)
		secondAnswer().Is(200, person.ID)
		browser.Open(first.LoginURL).Submit("decision", "deny").Is(200, "refused")
		firstAnswer().Is(404)
	})

	rule("someone who is signed in confirms a request on a page that names the user id", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		openOwnSignIn(p, browser, p.NewLoginRequest(person.ID).LoginURL).SignIn(person)
		r := p.NewLoginRequest("<i>bob</i>")
		browser.Open(r.LoginURL+"&decision=allow").Is(200, "&lt;i&gt;bob", person.ID)
		browser.Send("POST", r.LoginURL, probe.Form("decision", "allow")).Is(403)
		browser.Open(r.LoginURL).Submit("decision", "allow").Is(200, "You are signed in")
		browser.Open(r.LoginURL).Is(404)
		r.Poll().Is(200, person.ID)
	})

	rule("any forceAuthn that is not empty asks for the password again", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		openOwnSignIn(p, browser, p.NewLoginRequest(person.ID).LoginURL).SignIn(person)
		for _, value := range []string{"1", "false", "0"} {
			r := p.NewLoginRequest(person.ID, "forceAuthn", value)
			page := browser.Open(r.LoginURL)
			assert.True(p, page.AsksForPassword(), value)
			browser.Send("POST", r.LoginURL, probe.Form("decision", "allow", "csrf_token", page.Form().Values.Get("csrf_token"))).Is(403, "new sign-in")
		}
	})

	rule("the server says that it lives, and describes itself to SAML providers", func(p *probe.Probe) {
		p.Send("GET", "/liveness").Is(200, "OK")
		p.Send("GET", "/saml/metadata").Is(200, p.URL("/saml/sso"), p.URL("/saml/slo"), `AuthnRequestsSigned="true"`)
	})
}

// openOwnSignIn skips the case on a server that sends people to a provider.
func openOwnSignIn(p *probe.Probe, browser *probe.Browser, loginURL string) probe.Page {
	page := browser.Open(loginURL)
	if page.Left != nil || page.Form("decision", "sign-in") != nil {
		p.Skipf("the server has an upstream provider")
	}
	return page
}

// brokerSpelling is one of the two sets of administration paths.
type brokerSpelling struct{ signIn, signOutMethod, signOut, read, write string }

func brokerSpellings() []brokerSpelling {
	return []brokerSpelling{
		{"/tokens/create", "POST", "/tokens/remove", "/settings/fetch", "/settings/update"},
		{"/tokens", "DELETE", "/tokens", "/settings", "/settings"},
	}
}

func brokerAdminRules(rule rule) {
	tooLarge := probe.JSON(`{` + strings.Repeat(" ", 1<<20) + `}`)

	rule("a token comes for a form, JSON or a query, and ends when it is removed", func(p *probe.Probe) {
		form := p.BrokerCredentials("state", "a b&c").Encode()
		asJSON, err := json.Marshal(broker.Credentials{GrantType: "password", Username: &p.BrokerAdmin.ID, Password: &p.BrokerAdmin.Password, State: new("a b&c")})
		p.Must(err)
		for _, at := range brokerSpellings() {
			for _, reply := range []probe.Reply{
				p.Send("POST", at.signIn, probe.Body("application/x-www-form-urlencoded", form)),
				p.Send("POST", at.signIn, probe.JSON(string(asJSON))),
				p.Send("POST", at.signIn+"?"+form),
			} {
				token := probe.Decode[broker.Token](reply.Is(200))
				assert.Equal(p, new("a b&c"), token.State)
				assert.Equal(p, "bearer", token.TokenType)
				bearer := probe.Bearer(token.AccessToken)
				p.Send("GET", at.read, bearer).Is(200)
				p.Send(at.signOutMethod, at.signOut, bearer).Is(200)
				p.Send("GET", at.read, bearer).Is(401)
				p.Send(at.signOutMethod, at.signOut, bearer).Is(401)
			}
			p.Send("POST", at.signIn, probe.Form("grant_type", "password")).Is(401)
			p.Send("POST", at.signIn, probe.Form("grant_type", "implicit")).Is(400, "grant_type")
			p.Send("POST", at.signIn, tooLarge).Is(413)
		}
	})

	rule("the settings take the broker's token alone, and it opens nothing else", func(p *probe.Probe) {
		token := p.BrokerToken()
		p.Send("GET", "/api/v1/configuration/web-hooks", token).Is(401)
		p.Send("GET", "/identities?id="+probe.Unique("nobody"), token).Is(401)
		p.Send("GET", "/requests/status/unknown", token).Is(401)
		for _, other := range []probe.Credentials{probe.Anonymous(), p.Admin(), probe.Bearer("notavalidtokenatall"), probe.Bearer("a.b.c")} {
			for _, at := range brokerSpellings() {
				p.Send("GET", at.read, other).Is(401)
				p.Send("POST", at.write, other, probe.JSON(`{"`+probe.Unique("key")+`":""}`)).Is(401)
			}
			if p.Disposable {
				p.Send("POST", "/settings/apply", other).Is(401)
			}
		}
	})

	rule("an update keeps unknown keys, passes over hidden ones, and is made whole or not at all", func(p *probe.Probe) {
		token := p.BrokerToken()
		for _, at := range brokerSpellings() {
			// No server acts on these names, and they are removed however the case ends.
			key := probe.Unique("key")
			hidden, file, folder, list := "ADMIN_"+key, key+"_FILE", key+"_PATH", key+"_LIST"
			removal, err := json.Marshal(map[string]string{key: "", hidden: "", file: "", folder: "", list: ""})
			p.Must(err)
			p.Cleanup(func() { p.Send("POST", at.write, token, probe.JSON(string(removal))) })

			passedOver := `"` + hidden + `":"x"`
			wrongs := map[string]string{
				`"` + file + `":"certs/../ca.crt"`: "inside certs/",
				`"` + folder + `":"/elsewhere"`:    "inside certs/",
				`"` + list + `":[1]`:               list,
			}
			if p.Disposable {
				passedOver = `"ADMIN_USERNAME":"intruder"`
				maps.Copy(wrongs, harmfulSettings())
			}
			p.Send("POST", at.write, token, probe.JSON(`{"`+key+`":"kept",`+passedOver+`}`)).Is(200)
			for wrong, name := range wrongs {
				p.Send("POST", at.write, token, probe.JSON(`{"`+key+`":"changed",`+wrong+`}`)).Is(400, name)
			}
			p.Send("POST", at.write, token, probe.Form(key, "changed")).Is(400, "JSON")
			p.Send("POST", at.write, token, tooLarge).Is(413)
			assert.Equal(p, "kept", p.Send("GET", at.read, token).Is(200).Lacks(`"ADMIN_`, `"POSTERN_`).Object()[key])
			p.Send("POST", at.write, token, probe.JSON(`{"`+key+`":""}`)).Is(200)
			p.Send("GET", at.read, token).Is(200).Lacks(key)
		}
		if p.Disposable { // Another server may restart, and take up changes that its operator has not finished.
			assert.Equal(p, p.BaseURL, p.Send("POST", "/settings/apply", p.BrokerToken()).Is(200).Header.Get("Location"))
		}
	})
}

// harmfulSettings would open a server that took them, or stop its next start. Each has a part of its refusal.
func harmfulSettings() map[string]string {
	return map[string]string{
		`"LOGIN_TIMEOUT":"soon"`:           "LOGIN_TIMEOUT",
		`"ASSUME_CLIENT_AUTHORIZED":true`:  "ASSUME_CLIENT_AUTHORIZED",
		`"TRUST_PROXY":"192.0.2.1"`:        "TRUST_PROXY",
		`"CLIENT_CERT_HEADER":"X-Other"`:   "CLIENT_CERT_HEADER",
		`"CA_CERT_FILE":"certs/../ca.crt"`: "inside certs/",
		`"CA_CERT_PATH":"/elsewhere"`:      "inside certs/",
		`"A B":"c"`:                        "A B",
	}
}
