package reference

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/session"
)

// The paths are relative to the base address, as in the reference. For the original, that ends in /authn.

func inJSON(browser *probe.Browser, method, path string, options ...probe.Option) probe.Reply {
	return browser.Send(method, path, append(options, probe.Header("Accept", "application/json"))...)
}

// SignIn follows /preauth, with its query, to the form that it describes, and sends that.
func SignIn(p *probe.Probe, browser *probe.Browser, query string, person probe.Person) probe.Reply {
	p.Helper()
	reply := inJSON(browser, "GET", "/preauth"+query).Succeeded()
	way := probe.Decode[session.Preauth](reply)
	if way.LoginForm == nil {
		// The reference shows the fields of the database provider, also where it has a form of its own.
		if kind := cmp.Or(way.AuthenticationType, way.AuthenticationTypeHyphenated); kind != "database" {
			p.Skipf("the server signs people in through %q, and describes no form", kind)
		}
		return inJSON(browser, "POST", "/session", probe.Form("username", person.ID, "password", person.Password))
	}
	if way.LoginForm.Method != http.MethodPost {
		p.Skipf("the server's form is sent by %s, which would put the password in an address", way.LoginForm.Method)
	}
	var pairs []string
	for _, field := range way.LoginForm.InputFields {
		if field.Type == "password" {
			pairs = append(pairs, field.Name, person.Password)
		} else {
			pairs = append(pairs, field.Name, person.ID)
		}
	}
	action, err := reply.Request.URL.Parse(way.LoginForm.Action)
	p.Must(err)
	return inJSON(browser, "POST", action.String(), probe.Form(pairs...))
}

func browserToSignOut(p *probe.Probe) *probe.Browser {
	browser := p.NewBrowser()
	p.Cleanup(func() { inJSON(browser, "DELETE", "/session") })
	return browser
}

// Sessions is the REST API of USC ISI's webauthn.
func Sessions(must Rule) {
	must("/preauth names its provider, and gives an address or describes a form", func(p *probe.Probe) {
		reply := inJSON(p.NewBrowser(), "GET", "/preauth").Succeeded()
		way := probe.Decode[session.Preauth](reply)
		assert.NotEmpty(p, cmp.Or(way.AuthenticationType, way.AuthenticationTypeHyphenated), "the provider's name")
		assert.True(p, way.RedirectURL != nil || way.LoginForm != nil, "redirect_url or login_form")
		if form := way.LoginForm; form != nil {
			assert.Contains(p, []string{"GET", "POST"}, form.Method)
			assert.NotEmpty(p, form.Action)
			assert.NotEmpty(p, form.InputFields)
		}
		if way.Cookie != nil && *way.Cookie != "" {
			cookies := (&http.Response{Header: reply.Header}).Cookies()
			assert.True(p, slices.ContainsFunc(cookies, func(c *http.Cookie) bool { return c.Name == *way.Cookie }),
				"the cookie that it names is set")
		}
	})

	must("with no session, reading and ending it are 404", func(p *probe.Probe) {
		browser := p.NewBrowser()
		inJSON(browser, "GET", "/preauth").Succeeded() // Or else a server with no such API would pass.
		inJSON(browser, "GET", "/session").Is(404)
		inJSON(browser, "DELETE", "/session").Is(404)
	})

	must("a failed login is 401, and makes no session", func(p *probe.Probe) {
		browser := browserToSignOut(p)
		SignIn(p, browser, "", probe.Person{ID: probe.Unique("nobody"), Password: "wrong"}).Is(401)
		inJSON(browser, "GET", "/session").Is(404)
	})

	must("a login with no referrer answers with the session, which can then be read", func(p *probe.Probe) {
		browser := browserToSignOut(p)
		opened := probe.Decode[session.Session](SignIn(p, browser, "", someone(p)).Is(200))
		read := probe.Decode[session.Session](inJSON(browser, "GET", "/session").Is(200))
		assert.NotEmpty(p, opened.Client.ID)
		assert.Equal(p, opened.Client.ID, read.Client.ID)
		assert.Positive(p, read.SecondsRemaining)
	})

	must("a login after /preauth with a referrer is a 303 to that", func(p *probe.Probe) {
		referrer := p.URL("/after?a=1")
		reply := SignIn(p, browserToSignOut(p), "?"+probe.Values("referrer", referrer).Encode(), someone(p))
		assert.Equal(p, referrer, reply.Is(303).Header.Get("Location"))
	})

	must("a login during a session is 409", func(p *probe.Probe) {
		browser, person := browserToSignOut(p), someone(p)
		SignIn(p, browser, "", person).Succeeded()
		SignIn(p, browser, "", person).Is(409)
	})

	must("a logout ends the session, and is 204 or gives an address to go to", func(p *probe.Probe) {
		browser := browserToSignOut(p)
		opened := SignIn(p, browser, "", someone(p)).Succeeded()
		if reply := inJSON(browser, "DELETE", "/session").Succeeded(); reply.Status != http.StatusNoContent {
			onward := probe.Decode[session.Logout](reply)
			assert.NotEmpty(p, cmp.Or(onward.RedirectURL, onward.LogoutURL), "the address, under either name")
		}
		// With the cookie as it was, since removing that from the browser is not enough.
		browser.HTTP.Jar.SetCookies(opened.Request.URL, (&http.Response{Header: opened.Header}).Cookies())
		inJSON(browser, "GET", "/session").Is(404)
	})
}
