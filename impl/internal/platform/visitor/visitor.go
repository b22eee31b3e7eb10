// Package visitor knows the other end of a request: its network address, its browser and its cookies.
package visitor

import (
	"cmp"
	"context"
	"crypto/rand"
	"net/http"
	"net/netip"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// The cookies that Postern sets.
const (
	// SessionCookie names the session. DERIVA's clients know it by this name.
	SessionCookie = "webauthn"
	// browserCookie ties a login and its forms to the browser that began it.
	browserCookie = "postern_browser"
	// NonceCookie is a copy of that, under the name by which DERIVA's clients keep it.
	NonceCookie = "oauth2_auth_nonce"
)

const maxUserAgent = 255

// Proxies are the addresses whose forwarding headers are believed.
type Proxies []netip.Prefix

// Forwarded reports whether a request came straight from one of the proxies.
func (p Proxies) Forwarded(r *http.Request) bool { return p.contain(peer(r)) }

func (p Proxies) contain(ip netip.Addr) bool {
	return slices.ContainsFunc(p, func(prefix netip.Prefix) bool { return prefix.Contains(ip) })
}

// Client returns the nearest address in a request's chain that is not one of the proxies.
func (p Proxies) Client(r *http.Request) netip.Addr {
	client := peer(r)
	if !p.contain(client) {
		return client
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		ip := parseAddress(strings.TrimSpace(hop))
		if !ip.IsValid() || !p.contain(client) {
			break
		}
		client = ip
	}
	return client
}

func peer(r *http.Request) netip.Addr { return parseAddress(r.RemoteAddr) }

func parseAddress(text string) netip.Addr {
	if withPort, err := netip.ParseAddrPort(text); err == nil {
		return withPort.Addr().Unmap().WithZone("")
	}
	ip, _ := netip.ParseAddr(text)
	return ip.Unmap().WithZone("")
}

// Visitor is the other end of one request. It reads the request's cookies and
// sets those of the reply, for code that is handed a context and nothing else.
type Visitor struct {
	base    weburl.Base
	proxies Proxies
	request *http.Request
	reply   http.Header
	browser string
	cleared bool
}

type visitorKey struct{}

// With returns a context that carries the request's Visitor.
func With(
	ctx context.Context, base weburl.Base, proxies Proxies, w http.ResponseWriter, r *http.Request,
) context.Context {
	return context.WithValue(ctx, visitorKey{}, &Visitor{base: base, proxies: proxies, request: r, reply: w.Header()})
}

// Of returns the Visitor of the request that is being served, or nil outside a request.
func Of(ctx context.Context) *Visitor {
	v, _ := ctx.Value(visitorKey{}).(*Visitor)
	return v
}

// Request is the request as it arrived.
func (v *Visitor) Request() *http.Request { return v.request }

// Address is the visitor's IP address.
func (v *Visitor) Address() string { return v.proxies.Client(v.request).String() }

// Network is the unit that limits count by: an IPv4 address, or an IPv6 /64,
// since one machine commonly has a whole one.
func (v *Visitor) Network() string {
	ip := v.proxies.Client(v.request)
	if prefix, err := ip.Prefix(64); err == nil {
		return prefix.String()
	}
	return ip.String()
}

// Block is the addresses around the visitor's that one party can commonly get: an IPv4 /24, or an IPv6 /48.
func (v *Visitor) Block() string {
	ip, bits := v.proxies.Client(v.request), 48
	if ip.Is4() {
		bits = 24
	}
	prefix, _ := ip.Prefix(bits)
	return prefix.String()
}

// UserAgent is the start of the visitor's User-Agent.
func (v *Visitor) UserAgent() string {
	agent := v.request.UserAgent()
	return strings.ToValidUTF8(agent[:min(len(agent), maxUserAgent)], "")
}

// Browser returns the secret that tells this browser from others, and gives it one if it has none.
func (v *Visitor) Browser() string {
	v.browser = cmp.Or(v.browser, v.Cookie(browserCookie), v.Cookie(NonceCookie))
	if v.browser == "" {
		v.browser = rand.Text()
		v.SetCookie(&http.Cookie{Name: browserCookie, Value: v.browser})
	}
	return v.browser
}

// SetNonce sets NonceCookie.
func (v *Visitor) SetNonce() { v.SetCookie(&http.Cookie{Name: NonceCookie, Value: v.Browser()}) }

// Cookie returns the value of a cookie, or "".
func (v *Visitor) Cookie(name string) string {
	cookie, err := v.request.Cookie(name)
	if err != nil {
		return ""
	}
	return cookie.Value
}

// Cookies returns the distinct values of a cookie that the browser has for several domains or paths.
func (v *Visitor) Cookies(name string) (values []string) {
	for _, cookie := range v.request.CookiesNamed(name) {
		if cookie.Value != "" && !slices.Contains(values, cookie.Value) {
			values = append(values, cookie.Value)
		}
	}
	return values
}

// HasCopies reports whether the browser sent a cookie more than once.
func (v *Visitor) HasCopies(name string) bool { return len(v.request.CookiesNamed(name)) > 1 }

// ClearCopies removes a cookie from every domain and path that Postern could
// have set it for, other than its own. It reports false if this reply does so already.
func (v *Visitor) ClearCopies(own http.Cookie) bool {
	if v.cleared {
		return false
	}
	v.cleared = true
	domains := []string{""}
	for host := v.base.Hostname(); strings.Contains(host, ".") && !parseAddress(host).IsValid(); {
		domains = append(domains, host)
		_, host, _ = strings.Cut(host, ".")
	}
	paths := []string{"/"}
	for path := v.base.Prefix(); path != ""; path = path[:strings.LastIndex(path, "/")] {
		paths = append(paths, path)
	}
	for _, domain := range domains {
		for _, path := range paths {
			if domain != own.Domain || path != cmp.Or(own.Path, v.base.Prefix(), "/") {
				v.SetCookie(&http.Cookie{Name: own.Name, Domain: domain, Path: path})
			}
		}
	}
	return true
}

// SetCookie sets a cookie that scripts cannot read and that follows the base
// address. An empty value removes the cookie.
func (v *Visitor) SetCookie(cookie *http.Cookie) {
	cookie.Path = cmp.Or(cookie.Path, v.base.Prefix(), "/")
	cookie.SameSite = cmp.Or(cookie.SameSite, http.SameSiteLaxMode)
	cookie.Secure = v.base.IsSecure()
	cookie.HttpOnly = true
	if cookie.Value == "" {
		cookie.MaxAge = -1
	}
	v.reply.Add("Set-Cookie", cookie.String())
}
