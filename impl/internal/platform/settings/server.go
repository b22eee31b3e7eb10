package settings

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/outbound"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Server says where Postern is and whom it trusts on the network.
type Server struct {
	Base              weburl.Base
	Protocol          string
	Port              int
	BindAddress       string
	TrustedProxies    visitor.Proxies
	CertFile, KeyFile string
	PFXFile           string
	OutboundAllow     outbound.Policy
	LogLevel          slog.Level
	LogFormat         string

	passphrase, passphraseFile string
}

// Table has the rows that fill s.
func (s *Server) Table() []Setting {
	return []Setting{{
		Name:    "SVC_BASE_URI",
		Default: "https://localhost:3000",
		Example: "https://id.example.com",
		Parse:   s.parseBase,
		Meaning: "The public address, which may have a path. " +
			"Every link is built from it, and the issuer is this plus `/oauth`.",
	}, {
		Name:    "PROTOCOL",
		Unset:   "from the address",
		Example: "http",
		Parse:   OneOf(&s.Protocol, "http", "https"),
		Meaning: "What the listener speaks. Plain HTTP is served only on loopback or with `TRUST_PROXY`.",
	}, {
		Name:    "PORT",
		Unset:   "from the address",
		Example: "3000",
		Parse:   Number(&s.Port, 1, 65535),
		Meaning: "The port to listen on.",
	}, {
		Name:    "BIND_ADDRESS",
		Unset:   "all interfaces; loopback for a loopback address or for plain HTTP without `TRUST_PROXY`",
		Example: "0.0.0.0",
		Parse:   s.parseBindAddress,
		Meaning: "The IP address to listen on.",
	}, {
		Name:    "TRUST_PROXY",
		Unset:   "none",
		Example: "10.0.0.0/8",
		Parse:   s.parseProxies,
		Meaning: "Proxies whose `X-Forwarded-For` is believed: " +
			"addresses, CIDR ranges, `loopback`, `linklocal`, `uniquelocal`, or `true` for any.",
	}, {
		Name:    "CERT_FILE",
		Older:   "SP_CERT_FILE",
		Unset:   "`tls/server.crt`, generated",
		Example: "/etc/postern/server.crt",
		Parse:   Text(&s.CertFile),
		Meaning: "The TLS certificate and its chain, as PEM.",
	}, {
		Name:    "KEY_FILE",
		Older:   "SP_KEY_FILE",
		Unset:   "`tls/server.key`, generated",
		Example: "/etc/postern/server.key",
		Parse:   Text(&s.KeyFile),
		Meaning: "The certificate's private key, as PEM.",
	}, {
		Name:    "PFX_FILE",
		Unset:   "none",
		Example: "/etc/postern/server.pfx",
		Parse:   Text(&s.PFXFile),
		Meaning: "The certificate, chain and key as PKCS#12. For TLS it takes the place of those two files.",
	}, {
		Name:    "KEY_PASSPHRASE",
		Unset:   "none",
		Example: "<the passphrase>",
		Parse:   Text(&s.passphrase),
		Meaning: "Opens `PFX_FILE`, and an encrypted `KEY_FILE` or `SAML_KEY_FILE`.",
	}, {
		Name:    "KEY_PASSPHRASE_FILE",
		Unset:   "none",
		Example: "/etc/postern/passphrase",
		Parse:   Text(&s.passphraseFile),
		Meaning: "A file with the passphrase. It wins over `KEY_PASSPHRASE`.",
	}, {
		Name:    "POSTERN_OUTBOUND_ALLOW",
		Unset:   "public addresses; loopback too if the base address is loopback",
		Example: "hooks.internal,10.1.0.0/16",
		Parse:   func(value string) error { return s.OutboundAllow.Add(Items(value)...) },
		Meaning: "Further hosts and CIDR ranges that hooks and webhooks may reach.",
	}, {
		Name:    "POSTERN_LOG_LEVEL",
		Default: "info",
		Parse:   s.parseLogLevel,
		Meaning: "`debug` (which logs every request), `info`, `warn` or `error`.",
	}, {
		Name:    "POSTERN_LOG_FORMAT",
		Default: "text",
		Parse:   OneOf(&s.LogFormat, "text", "json"),
		Meaning: "`text` or `json`, on standard error.",
	}}
}

func (s *Server) parseBase(value string) error {
	address, err := ParseWebURL(value)
	if err != nil {
		return err
	}
	if address.User != nil || strings.ContainsAny(value, "?#") {
		return errors.New("must have no user, query or fragment")
	}
	if port := address.Port(); port != "" && Number(new(int), 1, 65535)(port) != nil {
		return errors.New("has a port outside 1 to 65535")
	}
	if !regexp.MustCompile(`^(/[\w~-][\w.~-]*)*/*$`).MatchString(address.EscapedPath()) {
		return errors.New("may have only letters, digits and - _ . ~ in the parts of its path")
	}
	s.Base = weburl.NewBase(address)
	return nil
}

func (s *Server) parseBindAddress(value string) error {
	s.BindAddress = unbracket(value)
	if s.BindAddress == "localhost" {
		s.BindAddress = "127.0.0.1"
	}
	if _, err := netip.ParseAddr(s.BindAddress); err != nil {
		return errors.New("must be an IP address with no port")
	}
	return nil
}

func (s *Server) parseProxies(value string) error {
	named := map[string][]string{
		"false":       {},
		"true":        {"0.0.0.0/0", "::/0"},
		"loopback":    {"127.0.0.0/8", "::1/128"},
		"linklocal":   {"169.254.0.0/16", "fe80::/10"},
		"uniquelocal": {"10.0.0.0/8", "172.16.0.0/12", "192.168.0.0/16", "fc00::/7"},
	}
	for _, item := range Items(value) {
		ranges, ok := named[strings.ToLower(item)]
		if !ok {
			ranges = []string{item}
		}
		for _, entry := range ranges {
			prefix, ok := outbound.ParseRange(entry)
			if !ok {
				return fmt.Errorf("has %q, which is not an IP address, a CIDR range or a known name", item)
			}
			s.TrustedProxies = append(s.TrustedProxies, prefix)
		}
	}
	return nil
}

func (s *Server) parseLogLevel(value string) error {
	if s.LogLevel.UnmarshalText([]byte(strings.TrimSpace(value))) != nil {
		return errors.New("must be one of debug, info, warn, error")
	}
	return nil
}

// Complete fills in what follows from the address, and checks the settings against each other.
func (s *Server) Complete() error {
	s.Protocol = cmp.Or(s.Protocol, s.Base.Scheme())
	s.Port = cmp.Or(s.Port, s.Base.Port())
	s.OutboundAllow.Loopback = s.Base.IsLoopback()

	behindProxy := len(s.TrustedProxies) > 0
	exposed := s.Protocol == "http" && !behindProxy
	if s.BindAddress == "" {
		if ip, err := netip.ParseAddr(s.Base.Hostname()); err == nil && ip.IsLoopback() {
			s.BindAddress = ip.String()
		} else if s.Base.IsLoopback() || exposed {
			s.BindAddress = "127.0.0.1"
		}
	}
	switch {
	case !s.Base.IsSecure() && !s.Base.IsLoopback() && !behindProxy:
		return Wrong("SVC_BASE_URI", "may be plain HTTP only on loopback, or behind a proxy named in TRUST_PROXY")
	case exposed && !weburl.IsLoopbackHost(s.BindAddress):
		return Wrong("TRUST_PROXY", "must name your proxy before plain HTTP is served on BIND_ADDRESS %s",
			s.BindAddress)
	case s.CertFile != "" && s.KeyFile == "":
		return Wrong("KEY_FILE", "is required with CERT_FILE")
	case s.KeyFile != "" && s.CertFile == "":
		return Wrong("CERT_FILE", "is required with KEY_FILE")
	}
	return nil
}

// NeedsRestart reports whether a setting is one of the listener's, which are read only at the start.
func NeedsRestart(name string) bool {
	return slices.Contains(Sections{{Settings: new(Server).Table()}}.Names(), name)
}
