package reference

import (
	"errors"
	"net"
	"net/http"
	"net/url"
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/broker"
)

func newRequest(p *probe.Probe, query string) broker.Request {
	p.Helper()
	return probe.Decode[broker.Request](p.Send("GET", "/requests/new/"+probe.Unique("user")+query).Succeeded())
}

func statusPath(r broker.Request) string {
	return "/requests/status/" + url.PathEscape(r.Request) + "?instanceId=" + url.QueryEscape(r.InstanceID)
}

func needsTLS(p *probe.Probe) {
	if !strings.HasPrefix(p.BaseURL, "https:") {
		p.Skipf("the base address is not https, so no certificate can be shown")
	}
}

// settle follows a page to where it asks something of the person, or ends. It leaves the
// server only if a person was given, since one that a case made is unknown to any provider.
func settle(p *probe.Probe, browser *probe.Browser, page probe.Page) probe.Page {
	p.Helper()
	for range 5 {
		// Postern asks before it sends anyone to a provider.
		onward := page.Form("decision", "sign-in") != nil && page.Form("decision", "allow") == nil
		switch {
		case page.Left == nil && !onward:
			return page
		case p.Person.ID == "":
			p.Skipf("the server sends people to a provider: give --user and --password of someone there")
		case onward:
			page = page.Submit("decision", "sign-in")
		default:
			browser.Visits = append(browser.Visits, page.Left.Scheme+"://"+page.Left.Host)
			page = browser.Open(page.Left.String())
		}
	}
	return page
}

// SignInAtBroker takes a person through a new request, and reports false if the form for the password comes back.
func SignInAtBroker(p *probe.Probe, browser *probe.Browser, person probe.Person) (broker.Request, bool) {
	p.Helper()
	r := newRequest(p, "")
	page := settle(p, browser, browser.Open(r.LoginURL))
	if page.Request.URL.String() == r.LoginURL && page.Status >= http.StatusBadRequest {
		page.Succeeded()
	}
	if !page.AsksForPassword() {
		p.Skipf("the sign-in at %s has no plain form with username and password", page.Request.URL.Host)
	}
	switch page = settle(p, browser, page.SignIn(person)); {
	case page.AsksForPassword():
		return r, false
	case page.Form() != nil:
		p.Skipf("the sign-in at %s wants more than --user and --password", page.Request.URL.Host)
	}
	page.Succeeded()
	return r, true
}

func signedIn(p *probe.Probe, browser *probe.Browser) broker.Request {
	p.Helper()
	r, taken := SignInAtBroker(p, browser, someone(p))
	require.True(p, taken, "the sign-in takes the person's password")
	return r
}

// Broker is the part of the Helix Authentication Service's REST API that signs people in.
func Broker(must Rule) {
	must("a new request has an id of its own, and a login address that carries the instance", func(p *probe.Probe) {
		first, second := newRequest(p, ""), newRequest(p, "?forceAuthn=1")
		assert.NotEqual(p, first.Request, second.Request)
		for _, r := range []broker.Request{first, second} {
			address, err := url.Parse(r.LoginURL)
			p.Must(err)
			assert.True(p, address.IsAbs(), "loginUrl is a whole address")
			assert.Equal(p, r.InstanceID, address.Query().Get("instanceId"))
		}
	})

	must("a poll with no client certificate is 401", func(p *probe.Probe) {
		needsTLS(p)
		p.Send("GET", statusPath(newRequest(p, ""))).Is(401)
	})

	must("a poll with a certificate from another CA is 403", func(p *probe.Probe) {
		needsTLS(p)
		p.SendWith(p.Presenting(p.SelfSigned()), "GET", statusPath(newRequest(p, ""))).Is(403)
	})

	must("a poll for an unknown request is 404", func(p *probe.Probe) {
		r := newRequest(p, "")
		r.Request = strings.Repeat("0", len(r.Request))
		p.SendWith(p.Program(), "GET", statusPath(r)).Is(404)
	})

	must("a poll gets the profile of whoever signed in at the login address", func(p *probe.Probe) {
		program := p.Program()
		r := signedIn(p, p.NewBrowser())
		assert.NotEmpty(p, p.SendWith(program, "GET", statusPath(r)).Succeeded().Object())
	})

	must("with forceAuthn, someone who has signed in is asked for their credentials again", func(p *probe.Probe) {
		browser := p.NewBrowser()
		signedIn(p, browser)
		asks := func(query string) bool {
			return settle(p, browser, browser.Open(newRequest(p, query).LoginURL)).AsksForPassword()
		}
		if asks("") {
			p.Skipf("the sign-in asks for credentials every time, so forceAuthn cannot show")
		}
		assert.True(p, asks("?forceAuthn=1"), "the sign-in asks for them")
	})
}

// BrokerTimeout is apart because it waits as long as the server's LOGIN_TIMEOUT, a minute by default.
func BrokerTimeout(must Rule) {
	must("a poll that nobody signs in for ends in 408", func(p *probe.Probe) {
		program := p.Program()
		request, err := http.NewRequestWithContext(p.Ctx, http.MethodGet, p.URL(statusPath(newRequest(p, ""))), nil)
		p.Must(err)
		response, err := program.Do(request)
		if late, ok := errors.AsType[net.Error](err); ok && late.Timeout() {
			p.Skipf("there was no answer in %s, but the server's LOGIN_TIMEOUT may be longer", program.Timeout)
		}
		p.Got(response, err).Is(408)
	})
}
