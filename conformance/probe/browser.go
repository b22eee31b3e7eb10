package probe

import (
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"
)

// Browser keeps cookies, follows redirects within the target and fills in forms. It runs no script.
type Browser struct {
	probe *Probe
	// HTTP has the browser's cookies, and follows no redirect.
	HTTP *http.Client
	// Visits lists further addresses, besides the target's, that redirects are followed to.
	Visits []string
}

// NewBrowser returns a browser with no cookies.
func (p *Probe) NewBrowser() *Browser {
	client := *p.HTTP
	client.Jar, _ = cookiejar.New(nil)
	return &Browser{probe: p, HTTP: &client}
}

// Send makes one request with the browser's cookies.
func (b *Browser) Send(method, path string, options ...Option) Reply {
	b.probe.Helper()
	return b.probe.SendWith(b.HTTP, method, path, options...)
}

// Cookie returns the value of a cookie that the browser would send to the target.
func (b *Browser) Cookie(name string) string {
	base, _ := url.Parse(b.probe.URL("/"))
	for _, cookie := range b.HTTP.Jar.Cookies(base) {
		if cookie.Name == name {
			return cookie.Value
		}
	}
	return ""
}

// Page is where a browser came to rest.
type Page struct {
	Reply
	// Left is the address elsewhere that the browser was sent to, or nil if it shows a page.
	Left *url.URL

	browser *Browser
}

// Open goes to an address.
func (b *Browser) Open(address string) Page {
	b.probe.Helper()
	return b.follow(b.Send(http.MethodGet, address, Header("Accept", "text/html")))
}

func (b *Browser) follow(reply Reply) Page {
	b.probe.Helper()
	for range 20 {
		if reply.Header.Get("Location") == "" {
			return Page{Reply: reply, browser: b}
		}
		next, err := reply.Request.URL.Parse(reply.Header.Get("Location"))
		b.probe.Must(err)
		if !b.visits(next.String()) {
			return Page{Reply: reply, Left: next, browser: b}
		}
		reply = b.Send(http.MethodGet, next.String(), Header("Accept", "text/html"))
	}
	require.FailNow(b.probe, "too many redirects")
	return Page{}
}

func (b *Browser) visits(address string) bool {
	for _, base := range append([]string{b.probe.BaseURL}, b.Visits...) {
		if address == base || strings.HasPrefix(address, base+"/") {
			return true
		}
	}
	return false
}

// Param returns a parameter of the address that the browser is at, or was sent to.
func (p Page) Param(name string) string {
	if p.Left != nil {
		return p.Left.Query().Get(name)
	}
	return p.Request.URL.Query().Get(name)
}

// PageForm is a form as a browser would send it untouched.
type PageForm struct {
	Action string
	Values url.Values
	// names holds every control's name, and name=value for buttons.
	names map[string]bool
}

// Form returns the first form that has a control for each name and value pair, or nil.
func (p Page) Form(pairs ...string) *PageForm {
	document, _ := html.Parse(strings.NewReader(p.Body))
	for node := range document.Descendants() {
		if node.Type == html.ElementNode && node.Data == "form" {
			if form := p.readForm(node); form.has(pairs) {
				return form
			}
		}
	}
	return nil
}

func (f *PageForm) has(pairs []string) bool {
	for i := 0; i+1 < len(pairs); i += 2 {
		if !f.names[pairs[i]] && !f.names[pairs[i]+"="+pairs[i+1]] {
			return false
		}
	}
	return true
}

func (p Page) readForm(node *html.Node) *PageForm {
	action, _ := p.Request.URL.Parse(attributes(node)["action"])
	form := &PageForm{Action: action.String(), Values: url.Values{}, names: map[string]bool{}}
	for control := range node.Descendants() {
		attrs := attributes(control)
		name := attrs["name"]
		_, checked := attrs["checked"]
		switch {
		case name == "":
		case control.Data == "button":
			form.names[name+"="+attrs["value"]] = true
		case control.Data == "input" && (checked || attrs["type"] != "checkbox" && attrs["type"] != "radio"):
			form.Values.Add(name, attrs["value"])
			fallthrough
		default:
			form.names[name] = true
		}
	}
	return form
}

func attributes(node *html.Node) map[string]string {
	attrs := map[string]string{}
	for _, attr := range node.Attr {
		attrs[attr.Key] = attr.Val
	}
	return attrs
}

// Submit fills name and value pairs into the form that has those controls, and sends it.
func (p Page) Submit(pairs ...string) Page {
	p.t.Helper()
	form := p.Form(pairs...)
	require.NotNil(p.t, form, "a form for %q on the page at %s (%d): %.3000s", pairs, p.Request.URL.Path, p.Status, p.Body)
	maps.Copy(form.Values, Values(pairs...))
	return p.browser.follow(p.browser.Send(http.MethodPost, form.Action,
		Body("application/x-www-form-urlencoded", form.Values.Encode()), Header("Accept", "text/html")))
}

// AsksForPassword reports whether this is the sign-in page.
func (p Page) AsksForPassword() bool { return p.Form("username", "", "password", "") != nil }

// SignIn fills in the sign-in page.
func (p Page) SignIn(person Person) Page {
	p.t.Helper()
	return p.Submit("username", person.ID, "password", person.Password)
}

// Link is a link on a page. Its address is whole.
type Link struct{ Text, Address string }

// Links lists the page's links in their order.
func (p Page) Links() (links []Link) {
	document, _ := html.Parse(strings.NewReader(p.Body))
	for node := range document.Descendants() {
		if node.Type == html.ElementNode && node.Data == "a" && node.FirstChild != nil {
			address, _ := p.Request.URL.Parse(attributes(node)["href"])
			links = append(links, Link{node.FirstChild.Data, address.String()})
		}
	}
	return links
}

// Click follows the link with a text.
func (p Page) Click(text string) Page {
	p.t.Helper()
	links := p.Links()
	at := slices.IndexFunc(links, func(link Link) bool { return link.Text == text })
	require.GreaterOrEqual(p.t, at, 0, "a link %q on the page at %s (%d): %v", text, p.Request.URL.Path, p.Status, links)
	return p.browser.Open(links[at].Address)
}

// Reopen goes to the page's address again, as Back and a bookmark do.
func (p Page) Reopen() Page {
	p.t.Helper()
	return p.browser.Open(p.Request.URL.String())
}
