package web_test

import (
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// request is what a browser sends for one entry of its history. It is a POST if it has a form.
type request struct {
	address string
	form    url.Values
	referer string
}

// tab is a browser's tab as far as servers can tell: it has a history, and can drop a navigation half way.
type tab struct {
	*servertest.Server
	browser *probe.Browser
	// onLeave hears of each request to an application, whether or not the tab waits for the answer.
	onLeave func(*url.URL)

	history []request
	page    probe.Page
}

// navigate follows redirects, and drops the reply to the request with the given number, counted from 1.
// It reports false if the navigation came to rest before that.
func (b *tab) navigate(r request, dropAt int) (wasDropped bool) {
	for hop := 1; ; hop++ {
		require.Less(b, hop, 12, "a redirect loop at %s", r.address)
		if address, _ := url.Parse(r.address); address.Hostname() == "app.example" {
			if b.onLeave(address); hop != dropAt {
				b.history, b.page = append(b.history, request{address: "https://app.example/"}), probe.Page{Left: address}
			}
			return hop == dropAt
		}
		reply := b.send(r, hop == dropAt)
		require.Less(b, reply.Status, 500, r.address)
		if hop == dropAt {
			return true
		}
		if reply.Header.Get("Location") == "" {
			b.history, b.page = append(b.history, r), probe.Page{Reply: reply}
			require.True(b, len(b.page.Links()) > 0 || b.page.Form() != nil, "a way onward from %s: %s", r.address, reply.Body)
			return false
		}
		next, err := reply.Request.URL.Parse(reply.Header.Get("Location"))
		b.Must(err)
		r = request{address: next.String()}
	}
}

func (b *tab) send(r request, deaf bool) probe.Reply {
	client := *b.browser.HTTP
	if deaf {
		client.Jar = deafJar{client.Jar}
	}
	asPage := probe.Header("Accept", "text/html")
	if r.form == nil {
		return b.SendWith(&client, "GET", r.address, asPage)
	}
	return b.SendWith(&client, "POST", r.address, asPage, probe.Header("Referer", r.referer),
		probe.Body("application/x-www-form-urlencoded", r.form.Encode()))
}

// goBack loads an earlier entry anew, since no page may be cached. With 0 it is a reload.
func (b *tab) goBack(steps int) {
	at := max(len(b.history)-1-steps, 0)
	entry := b.history[at]
	b.history = b.history[:at]
	b.navigate(entry, 0)
}

// closeBrowser drops the cookies that have no lifetime of their own. The tab comes back as it was.
func (b *tab) closeBrowser() {
	base, _ := url.Parse(b.BaseURL)
	lasting := slices.DeleteFunc(b.browser.HTTP.Jar.Cookies(base), func(c *http.Cookie) bool {
		return c.Name != "postern_known" && c.Name != "postern_restart"
	})
	b.browser = b.NewBrowser()
	b.browser.HTTP.Jar.SetCookies(base, lasting)
}

// fill returns nil if the page has no such form.
func (b *tab) fill(pairs ...string) *request {
	form := b.page.Form(pairs...)
	if form == nil {
		return nil
	}
	maps.Copy(form.Values, probe.Values(pairs...))
	return &request{form.Action, form.Values, b.page.Request.URL.String()}
}

// link returns nil if the page has none with that text.
func (b *tab) link(text string) *request {
	for _, link := range b.page.Links() {
		if link.Text == text {
			return &request{address: link.Address}
		}
	}
	return nil
}
