// Package weburl builds and compares web addresses, Postern's own above all.
package weburl

import (
	"net/netip"
	"net/url"
	"strconv"
	"strings"
)

// Base is the public address. Links come from it and never from a request's Host.
type Base struct {
	address url.URL
}

// NewBase wraps an http or https URL.
func NewBase(address *url.URL) Base {
	return Base{url.URL{
		Scheme: address.Scheme,
		Host:   strings.ToLower(address.Host),
		Path:   strings.TrimRight(address.Path, "/"),
	}}
}

// String is the address with no final slash.
func (b Base) String() string { return b.address.String() }

// Scheme is "http" or "https".
func (b Base) Scheme() string { return b.address.Scheme }

// Hostname is the host without its port.
func (b Base) Hostname() string { return b.address.Hostname() }

// Port is the port, or the scheme's usual one.
func (b Base) Port() int {
	if port, err := strconv.Atoi(b.address.Port()); err == nil {
		return port
	}
	if b.IsSecure() {
		return 443
	}
	return 80
}

// Origin is the address as a browser sends it in the Origin header.
func (b Base) Origin() string { return Origin(&b.address) }

// Prefix is the path, such as "/id", or "" at the root.
func (b Base) Prefix() string { return b.address.Path }

// IsSecure reports whether people reach Postern over HTTPS.
func (b Base) IsSecure() bool { return b.address.Scheme == "https" }

// IsLoopback reports whether the address works only on this machine.
func (b Base) IsLoopback() bool { return IsLoopbackHost(b.Hostname()) }

// URL returns the address of one of Postern's paths. An address that is
// already absolute, as a setting may be, stays as it is.
func (b Base) URL(path string) string {
	if strings.HasPrefix(path, "/") {
		return b.String() + path
	}
	return path
}

// OnOrigin is URL for a path of the host rather than of Postern: the prefix is not added.
func (b Base) OnOrigin(path string) string {
	if strings.HasPrefix(path, "/") {
		return b.Origin() + path
	}
	return path
}

// Origin returns the scheme, host and port of an address, without a default port.
func Origin(address *url.URL) string {
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[address.Scheme]
	return address.Scheme + "://" + strings.TrimSuffix(LowerASCII(address.Host), defaultPort)
}

// LowerASCII is for names of hosts and mailboxes. Unicode's lower case would
// let İ pass for an i, and the Kelvin sign for a k.
func LowerASCII(text string) string {
	return strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' {
			return r - 'A' + 'a'
		}
		return r
	}, text)
}

// IsLoopbackHost reports whether a name or IP address means this machine.
func IsLoopbackHost(host string) bool {
	ip, err := netip.ParseAddr(host)
	host = strings.ToLower(host)
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || err == nil && ip.IsLoopback()
}

// WithQuery adds name and value pairs to an address and leaves the rest of it
// exactly as it is. Pairs with an empty value are left out.
func WithQuery(address string, pairs ...string) string {
	address, fragment, hasFragment := strings.Cut(address, "#")
	for i := 0; i+1 < len(pairs); i += 2 {
		if pairs[i+1] == "" {
			continue
		}
		separator := "?"
		if strings.Contains(address, "?") {
			separator = "&"
		}
		address += separator + url.QueryEscape(pairs[i]) + "=" + url.QueryEscape(pairs[i+1])
	}
	if hasFragment {
		address += "#" + fragment
	}
	return address
}
