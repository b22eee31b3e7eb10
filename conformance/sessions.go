package conformance

import (
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/session"
)

func preauth(p *probe.Probe, browser *probe.Browser, referrer string) probe.Reply {
	p.Helper()
	return p.Got(browser.API().Preauth(p.Ctx, &session.PreauthParams{Referrer: &referrer}, probe.Header("Accept", "application/json")))
}

func origin(p *probe.Probe) string {
	base, err := url.Parse(p.BaseURL)
	p.Must(err)
	return base.Scheme + "://" + base.Host
}

func sessionRules(must rule) {
	must("the original's own sequence holds at every mount and spelling", func(p *probe.Probe) {
		person := p.NewPerson()
		right, wrong := probe.Form("username", person.ID, "password", person.Password), probe.Form("username", person.ID, "password", "wrong")
		for mount, path := range map[string]string{"/authn": "/session", "": "/session/", "/ermrest/authn": "/Session"} {
			browser, address := p.NewBrowser(), mount+path
			how := probe.Decode[session.Preauth](browser.Send("GET", mount+"/preauth").Is(200))
			assert.Equal(p, how.AuthenticationType, how.AuthenticationTypeHyphenated)
			if how.LoginForm != nil {
				assert.Equal(p, p.URL(mount+"/session"), origin(p)+how.LoginForm.Action)
			}
			browser.Send("GET", address).Is(404, "No existing login session found.\n")
			browser.Send("PUT", address).Is(404)
			browser.Send("POST", address, probe.Form("username", person.ID)).Is(400, `missing required parameter "password"`)
			browser.Send("POST", address, wrong).Is(401, "Session establishment failed.")
			browser.Send("POST", address, probe.Form("username", probe.Unique("nobody"), "password", "x")).Is(401, "Session establishment failed.")
			browser.Send("POST", address, right).Is(200, person.ID)
			browser.Send("POST", address, right).Is(409)
			browser.Send("GET", address).Is(200)
			browser.Send("PUT", address).Is(200)
			browser.Send("DELETE", address).Is(200, "logout_url", "redirect_url")
			browser.Send("GET", address).Is(404)
			browser.Send("DELETE", address).Is(404, "logout_url")
		}
	})

	must("deriva-py signs in with a bare form, and a service checks its cookie with PUT", func(p *probe.Probe) {
		person := p.NewPerson()
		group := p.NewGroup(person)
		reply := p.Send("POST", "/authn/session", probe.Form("username", person.ID, "password", person.Password), probe.Header("deriva-client-context", "%7B%7D")).Is(200)
		cookie := reply.Header.Get("Set-Cookie")
		assert.Regexp(p, `^webauthn=[A-Za-z0-9]{24,};.* HttpOnly;.* SameSite=Lax`, cookie)
		assert.Equal(p, strings.HasPrefix(p.BaseURL, "https:"), strings.Contains(cookie, "Secure"))
		pair, _, _ := strings.Cut(cookie, ";")

		checked := p.Send("PUT", "/authn/session?resource=urn:deriva:rest:service:all", probe.Header("Cookie", pair+"|suffix; webauthn_track=t1")).Is(200).Lacks(pair[9:])
		found := probe.Decode[session.Session](checked)
		self := session.Attribute{ID: person.ID, DisplayName: person.ID, FullName: &person.Name, Email: &person.Email, Identities: &[]string{person.ID}}
		assert.Equal(p, self, found.Client)
		assert.ElementsMatch(p, []session.Attribute{self, {ID: group, DisplayName: group}}, found.Attributes)
		assert.Equal(p, "t1", found.Tracking.MustGet())
		assert.Positive(p, found.SecondsRemaining)
		p.Send("GET", "/authn/discovery").Is(200, "{}")
	})

	must("Chaise's popup ends at its referrer, and its logout at its own address", func(p *probe.Probe) {
		browser, referrer := p.NewBrowser(), origin(p)+"/chaise/login/?referrerid=1777887000123"
		browser.Send("GET", "/authn/preauth?referrer="+url.QueryEscape(referrer), probe.Header("Accept", "application/json"), probe.Body("application/x-www-form-urlencoded", "")).Is(200)
		arrived := browser.Open("/login").SignIn(p.NewPerson())
		assert.Equal(p, "1777887000123", arrived.Param("referrerid"))
		browser.Session().Is(200, `"identities":[`)
		browser.Send("DELETE", "/authn/session?logout_url=%2F").Is(200, `"logout_url":"`+origin(p)+`/"`)
		browser.Send("DELETE", "/authn/session/").Is(404)
	})

	must("a browser at /preauth gets a page to sign in on", func(p *probe.Probe) {
		page := p.NewBrowser().Open("/authn/preauth?referrer=%2Fafter%3Fa%3D1")
		require.True(p, page.AsksForPassword())
		assert.Equal(p, "1", page.SignIn(p.NewPerson()).Param("a"))
		p.NewBrowser().Open("/authn/session").Is(404, "<html")
	})

	must("deriva-auth leaves /preauth for a page to sign in on, and ends at its session", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		page := browser.Open("/authn/preauth")
		assert.NotContains(p, page.Request.URL.Path, "/preauth", "it would read that page as JSON")
		for _, end := range []probe.Page{page.SignIn(person), browser.Open("/authn/preauth")} {
			assert.Equal(p, p.URL("/authn/session"), end.Request.URL.String())
			assert.Equal(p, person.ID, probe.Decode[session.Session](end.Is(200)).Client.ID)
		}
	})

	must("a referrer comes back exactly, and only once", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		for _, referrer := range []string{"/r?a=1&b=x%20y;c=2", "/view?src=https://other.example/a"} {
			preauth(p, browser, referrer).Is(200)
			assert.Equal(p, referrer, browser.LogIn(person).Is(303).Header.Get("Location"))
			browser.Send("DELETE", "/authn/session").Is(200)
			browser.LogIn(person).Is(200)
			browser.Send("DELETE", "/authn/session").Is(200)
		}
	})

	must("another site is never a return address", func(p *probe.Probe) {
		person := p.NewPerson()
		for _, address := range []string{"//other.example/x", `/\other.example`, "/\t/other.example", "https://other.example", "https:other.example", origin(p) + "@other.example", "javascript:other.example"} {
			browser, escaped := p.NewBrowser(), url.QueryEscape(address)
			preauth(p, browser, address).Is(400).Lacks("other.example")
			browser.Send("GET", "/login?referrer="+escaped).Is(400)
			browser.Send("POST", "/authn/session", probe.Header("Cookie", "webauthn2_referrer="+escaped), probe.Form("username", person.ID, "password", person.Password)).Is(200)
			for _, status := range []int{200, 404} {
				browser.Send("DELETE", "/authn/session?logout_url="+escaped+"&redirect_uri="+escaped+"&redirect_path="+escaped).Is(status).Lacks("other.example")
			}
			assert.NotContains(p, browser.Send("GET", "/authn/verify?redirect=true", probe.Header("X-Original-URL", address)).Is(302).Header.Get("Location"), "other.example")
		}
	})

	must("neither another site's page nor a password in a URL signs anyone in or out", func(p *probe.Probe) {
		person, browser, foreign := p.NewPerson(), p.NewBrowser(), probe.Header("Origin", "https://other.example")
		query := probe.Values("username", person.ID, "password", person.Password).Encode()
		browser.Send("POST", "/authn/session", foreign, probe.Form("username", person.ID, "password", person.Password)).Is(403)
		browser.Send("POST", "/authn/session?"+query).Is(400)
		browser.Send("GET", "/authn/session?"+query).Is(404)
		browser.Send("POST", "/authn/session", probe.Header("Origin", origin(p)), probe.Form("username", person.ID, "password", person.Password)).Is(200)
		browser.Send("PUT", "/authn/session", foreign).Is(403)
		browser.Send("DELETE", "/authn/session", foreign).Is(403)
		browser.Session().Is(200)
	})

	must("a session can be named by its own key only", func(p *probe.Probe) {
		browser := p.SignedIn(p.NewPerson())
		own, other := browser.Cookie("webauthn"), p.SignedIn(p.NewPerson()).Cookie("webauthn")
		for _, method := range []string{"GET", "PUT", "DELETE"} {
			browser.Send(method, "/authn/session/"+own+","+other).Is(403)
			browser.Send(method, "/authn/session/"+own).Is(200)
		}
		for _, method := range []string{"GET", "PUT", "DELETE"} {
			p.Send(method, "/authn/session/"+own, probe.Header("Cookie", "webauthn="+own)).Is(404)
		}
		browser.Send("POST", "/authn/session/"+own).Is(405)
	})

	must("a token with the scope session stands in for the cookie, but manages nothing", func(p *probe.Probe) {
		person := p.NewAdministrator()
		token := p.TokenOf(person, "session")
		p.Send("GET", "/authn/session", token).Is(200, person.ID, `"admins"`)
		p.Send("PUT", "/authn/session", token).Is(200)
		p.Send("GET", "/authn/verify", token).Is(200)
		p.Send("GET", "/authn/user", token).Is(403)
		p.Send("PUT", "/authn/password", token, probe.Form("old_password", person.Password)).Is(403)
		for _, other := range []probe.Credentials{p.TokenOf(person, "openid"), p.NewAPIClient("session").Bearer(), p.Admin(), probe.Bearer("nonsense")} {
			p.Send("GET", "/authn/session", other).Is(404)
		}
		p.Send("DELETE", "/authn/session", token).Is(200)
		p.Send("GET", "/authn/session", token).Is(404)
	})

	must("one sign-in serves the session API and OAuth, and one logout ends both", func(p *probe.Probe) {
		person, client := p.NewPerson(), p.NewWebClient()
		browser, flow := p.SignedIn(person), client.NewFlow()
		flow.Finish(browser.Open(flow.URL))
		browser.Send("DELETE", "/authn/session").Is(200)

		flow = client.NewFlow()
		tokens := flow.Finish(browser.Open(flow.URL).SignIn(person))
		browser.Session().Is(200, person.ID)
		browser.LogIn(person).Is(409)
		browser.Open("/oauth/v1/logout?id_token_hint=" + tokens.ID)
		browser.Session().Is(404)
	})

	must("forward authentication names the person, checks groups, and leads to the sign-in and back", func(p *probe.Probe) {
		person, browser := p.NewPerson(), p.NewBrowser()
		first, second := p.NewGroup(person), p.NewGroup(person)
		wanted := probe.Header("X-Original-URL", origin(p)+"/wiki?page=a%20b&edit=1")
		signIn := browser.Send("GET", "/authn/verify", wanted).Is(401).Header.Get("Location")
		assert.Equal(p, signIn, browser.Send("GET", "/authn/verify?redirect=true", wanted).Is(302).Header.Get("Location"))
		assert.Equal(p, "a b", browser.Open(signIn).SignIn(person).Param("page"))

		header := browser.Send("GET", "/authn/verify?group="+first+"&group="+second, probe.Basic("the application's", "own")).Is(200).Header
		assert.Equal(p, []string{person.ID, person.Name, person.Email}, []string{header.Get("Remote-User"), header.Get("Remote-Name"), header.Get("Remote-Email")})
		assert.ElementsMatch(p, []string{first, second}, strings.Split(header.Get("Remote-Groups"), ","))
		browser.Send("GET", "/authn/verify?group="+first+"&group=admins").Is(403)
		browser.Send("GET", "/authn/verify?group="+person.ID).Is(403)
		for _, miswritten := range []string{"group=", "groups=admins", "redirect=true?group=admins"} {
			browser.Send("GET", "/authn/verify?"+miswritten).Is(400, "group")
		}
	})
}
