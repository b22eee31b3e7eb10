// Package outbound makes the calls that go to addresses from the API, and keeps
// them away from the networks around Postern.
package outbound

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Policy says where calls may go. The zero Policy allows public addresses only.
type Policy struct {
	Loopback bool
	hosts    []string
	ranges   []netip.Prefix
}

// Add allows host names, IP addresses and CIDR ranges.
func (p *Policy) Add(entries ...string) error {
	hostName := regexp.MustCompile(`^[\w-]+(\.[\w-]+)*\.?$`)
	for _, entry := range entries {
		if prefix, ok := ParseRange(entry); ok {
			p.ranges = append(p.ranges, prefix)
		} else if hostName.MatchString(entry) {
			p.hosts = append(p.hosts, canonicalHost(entry))
		} else {
			return fmt.Errorf("has %q, which is not a host name, an IP address or a CIDR range", entry)
		}
	}
	return nil
}

// ParseRange reads a CIDR range, or an IP address as a range of one.
func ParseRange(text string) (netip.Prefix, bool) {
	if ip, err := netip.ParseAddr(text); err == nil {
		ip = ip.Unmap()
		return netip.PrefixFrom(ip, ip.BitLen()), true
	}
	prefix, err := netip.ParsePrefix(text)
	return prefix, err == nil
}

// Allows reports whether a call may go to an IP address.
func (p Policy) Allows(ip netip.Addr) bool {
	ip = ip.Unmap().WithZone("")
	return isPublic(ip) || p.Loopback && ip.IsLoopback() || within(p.ranges, ip)
}

func (p Policy) names(host string) bool { return slices.Contains(p.hosts, canonicalHost(host)) }

func canonicalHost(host string) string { return strings.TrimSuffix(strings.ToLower(host), ".") }

// CheckURL refuses an address that could never be called, in words that follow
// a field's name. It resolves nothing: names are judged when they are dialled.
func (p Policy) CheckURL(address string) error {
	parsed, err := url.Parse(address)
	switch {
	case address == "":
		return errors.New("is required")
	case err != nil || parsed.Hostname() == "" || strings.Contains(address, " ") ||
		parsed.Scheme != "http" && parsed.Scheme != "https":
		return errors.New("must be an http or https URL")
	case parsed.User != nil:
		return errors.New("must not hold a user name or password")
	case strings.Contains(address, "#"):
		return errors.New("must not have a fragment")
	}
	if port, err := strconv.ParseUint(parsed.Port(), 10, 16); parsed.Port() != "" && (err != nil || port == 0) {
		return errors.New("has a port outside 1 to 65535")
	}
	host := canonicalHost(parsed.Hostname())
	ip, err := netip.ParseAddr(host)
	if err != nil && weburl.IsLoopbackHost(host) {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	if ip.IsValid() && !p.Allows(ip) && !p.names(host) {
		return fmt.Errorf("points to %s, which is not a public address and not in POSTERN_OUTBOUND_ALLOW", host)
	}
	return nil
}

var (
	// notPublic completes what netip knows, from IANA's special-purpose registries.
	notPublic = prefixes(
		"0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "192.0.2.0/24", "192.88.99.0/24", "198.18.0.0/15",
		"198.51.100.0/24", "203.0.113.0/24", "240.0.0.0/4",
		"168.63.129.16/32", // Azure's host agent
		"2001::/23", "2001:db8::/32", "2002::/16", "3fff::/20",
	)
	globalIPv6 = netip.MustParsePrefix("2000::/3")
	nat64      = netip.MustParsePrefix("64:ff9b::/96")
)

func isPublic(ip netip.Addr) bool {
	if nat64.Contains(ip) {
		ip = netip.AddrFrom4([4]byte(ip.AsSlice()[12:]))
	}
	return ip.IsGlobalUnicast() && !ip.IsPrivate() && !within(notPublic, ip) && (ip.Is4() || globalIPv6.Contains(ip))
}

func within(ranges []netip.Prefix, ip netip.Addr) bool {
	return slices.ContainsFunc(ranges, func(prefix netip.Prefix) bool { return prefix.Contains(ip) })
}

func prefixes(texts ...string) []netip.Prefix {
	parsed := make([]netip.Prefix, len(texts))
	for i, text := range texts {
		parsed[i] = netip.MustParsePrefix(text)
	}
	return parsed
}
