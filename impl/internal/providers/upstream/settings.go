package upstream

import (
	"crypto/x509"
	"strings"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Settings are all that this package reads. They can change while Postern runs.
type Settings struct {
	Upstream   CommonSettings
	OIDC       OIDCSettings
	SAML       SAMLSettings
	Validation ValidationSettings
	// SessionLifetime is how long a sign-in is remembered for its logout.
	SessionLifetime time.Duration
}

// CommonSettings configure what the OIDC and the SAML provider have in common.
type CommonSettings struct {
	Allow       AllowList
	Authorities []*x509.Certificate
}

// AllowList says who, of a provider's people, gets an identity.
type AllowList struct {
	Everyone bool
	// Domains are in lower case.
	Domains, Groups []string
}

// IsEmpty reports whether the list lets nobody in.
func (l AllowList) IsEmpty() bool { return !l.Everyone && len(l.Domains)+len(l.Groups) == 0 }

// Table has the rows that fill s.
func (s *CommonSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_UPSTREAM_ALLOW",
		Unset:   "nobody",
		Example: "example.com,group:engineering",
		Parse:   s.parseAllow,
		Meaning: "The provider's people who may also sign in to OAuth clients and cookie sessions: " +
			"e-mail domains, groups, or `*`. " +
			"An entry with a dot is a domain, unless it starts with `group:`.",
	}, {
		Name:    "POSTERN_UPSTREAM_CA_FILE",
		Unset:   "the system's CAs",
		Example: "certs/provider-ca.crt",
		Parse:   settings.CertificateFile(&s.Authorities),
		Meaning: "Further CAs to trust when Postern calls a provider.",
	}}
}

func (s *CommonSettings) parseAllow(value string) error {
	for _, entry := range settings.Phrases(value) {
		switch group, marked := strings.CutPrefix(entry, "group:"); {
		case entry == "*":
			s.Allow.Everyone = true
		case !marked && strings.Contains(entry, "."):
			s.Allow.Domains = append(s.Allow.Domains, strings.ToLower(strings.TrimPrefix(entry, "@")))
		default:
			s.Allow.Groups = append(s.Allow.Groups, group)
		}
	}
	return nil
}
