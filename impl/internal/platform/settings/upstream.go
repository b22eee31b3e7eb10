package settings

import (
	"cmp"
	"crypto/x509"
	"slices"
	"strings"
)

// Upstream configures what the OIDC and the SAML provider have in common.
type Upstream struct {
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

func (s *Upstream) table() []Setting {
	return []Setting{{
		Name:    "POSTERN_UPSTREAM_ALLOW",
		Unset:   "nobody",
		Example: "example.com,group:engineering",
		parse:   s.parseAllow,
		Meaning: "The provider's people who may also sign in to OAuth clients and cookie sessions: " +
			"e-mail domains, groups, or `*`. " +
			"An entry with a dot is a domain, unless it starts with `group:`.",
	}, {
		Name:    "POSTERN_UPSTREAM_CA_FILE",
		Unset:   "the system's CAs",
		Example: "certs/provider-ca.crt",
		parse:   certificateFile(&s.Authorities),
		Meaning: "Further CAs to trust when Postern calls a provider.",
	}}
}

func (s *Upstream) parseAllow(value string) error {
	for _, entry := range phrases(value) {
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

// OIDC configures the upstream OpenID Connect provider. There is none if Issuer is empty.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	Scopes                         []string
	Algorithm                      string
	SelectAccount                  bool
	// MaxAge is in seconds, or nil.
	MaxAge *int

	secretFromFile string
}

func signatureAlgorithms() []string {
	return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
}

func (s *OIDC) table() []Setting {
	return []Setting{{
		Name:    "OIDC_ISSUER_URI",
		Unset:   "none",
		Example: "https://example.okta.com",
		parse:   providerURL(&s.Issuer),
		Meaning: "The provider's issuer. Register `<base>/oidc/callback` with it as a redirect URI.",
	}, {
		Name:    "OIDC_CLIENT_ID",
		Unset:   "none",
		Example: "postern",
		parse:   text(&s.ClientID),
		Meaning: "Postern's client id there.",
	}, {
		Name:    "OIDC_CLIENT_SECRET",
		Unset:   "a public client",
		Example: "<the secret>",
		parse:   text(&s.ClientSecret),
		Meaning: "Its secret.",
	}, {
		Name:    "OIDC_CLIENT_SECRET_FILE",
		Unset:   "none",
		Example: "certs/client-secret.txt",
		parse:   secretFile(&s.secretFromFile),
		Meaning: "A file with the secret, used if `OIDC_CLIENT_SECRET` is empty.",
	}, {
		Name:    "POSTERN_UPSTREAM_SCOPES",
		Default: "openid profile email",
		parse:   s.parseScopes,
		Meaning: "The scopes to ask for. Add `groups` if the provider sends them only on request.",
	}, {
		Name:    "OIDC_TOKEN_SIGNING_ALGO",
		Unset:   "those in discovery",
		Example: "RS256",
		parse:   oneOf(&s.Algorithm, signatureAlgorithms()...),
		Meaning: "The one algorithm that ID tokens may have.",
	}, {
		Name:    "OIDC_SELECT_ACCOUNT",
		Default: "false",
		parse:   unlessOff(&s.SelectAccount),
		Meaning: "Send `prompt=select_account`.",
	}, {
		Name:    "OIDC_MAX_AGE",
		Unset:   "none",
		Example: "3600",
		parse:   s.parseMaxAge,
		Meaning: "Seconds after which the provider must ask for credentials again.",
	}}
}

func (s *OIDC) parseScopes(value string) error {
	if s.Scopes = items(value); !slices.Contains(s.Scopes, "openid") {
		s.Scopes = slices.Insert(s.Scopes, 0, "openid")
	}
	return nil
}

func (s *OIDC) parseMaxAge(value string) error {
	s.MaxAge = new(int)
	return number(s.MaxAge, 0, 365*secondsInADay)(value)
}

func (s *OIDC) complete() error {
	s.ClientSecret = cmp.Or(s.ClientSecret, s.secretFromFile)
	if s.Issuer != "" && s.ClientID == "" {
		return wrong("OIDC_CLIENT_ID", "is required with OIDC_ISSUER_URI")
	}
	return nil
}
