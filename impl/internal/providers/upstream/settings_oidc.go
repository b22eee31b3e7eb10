package upstream

import (
	"cmp"
	"slices"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

const secondsInAYear = 365 * 24 * 60 * 60

// OIDCSettings configure the upstream OpenID Connect provider. There is none if Issuer is empty.
type OIDCSettings struct {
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

// Table has the rows that fill s.
func (s *OIDCSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "OIDC_ISSUER_URI",
		Unset:   "none",
		Example: "https://example.okta.com",
		Parse:   settings.WebURL(&s.Issuer),
		Meaning: "The provider's issuer. Register `<base>/oidc/callback` with it as a redirect URI.",
	}, {
		Name:    "OIDC_CLIENT_ID",
		Unset:   "none",
		Example: "postern",
		Parse:   settings.Text(&s.ClientID),
		Meaning: "Postern's client id there.",
	}, {
		Name:    "OIDC_CLIENT_SECRET",
		Unset:   "a public client",
		Example: "<the secret>",
		Parse:   settings.Text(&s.ClientSecret),
		Meaning: "Its secret.",
	}, {
		Name:    "OIDC_CLIENT_SECRET_FILE",
		Unset:   "none",
		Example: "certs/client-secret.txt",
		Parse:   settings.SecretFile(&s.secretFromFile),
		Meaning: "A file with the secret, used if `OIDC_CLIENT_SECRET` is empty.",
	}, {
		Name:    "POSTERN_UPSTREAM_SCOPES",
		Default: "openid profile email",
		Parse:   s.parseScopes,
		Meaning: "The scopes to ask for. Add `groups` if the provider sends them only on request.",
	}, {
		Name:    "OIDC_TOKEN_SIGNING_ALGO",
		Unset:   "those in discovery",
		Example: "RS256",
		Parse:   settings.OneOf(&s.Algorithm, signatureAlgorithms()...),
		Meaning: "The one algorithm that ID tokens may have.",
	}, {
		Name:    "OIDC_SELECT_ACCOUNT",
		Default: "false",
		Parse:   settings.UnlessOff(&s.SelectAccount),
		Meaning: "Send `prompt=select_account`.",
	}, {
		Name:    "OIDC_MAX_AGE",
		Unset:   "none",
		Example: "3600",
		Parse:   s.parseMaxAge,
		Meaning: "Seconds after which the provider must ask for credentials again.",
	}}
}

func (s *OIDCSettings) parseScopes(value string) error {
	if s.Scopes = settings.Items(value); !slices.Contains(s.Scopes, "openid") {
		s.Scopes = slices.Insert(s.Scopes, 0, "openid")
	}
	return nil
}

func (s *OIDCSettings) parseMaxAge(value string) error {
	s.MaxAge = new(int)
	return settings.Number(s.MaxAge, 0, secondsInAYear)(value)
}

// Complete picks the secret, and checks that a provider has a client id.
func (s *OIDCSettings) Complete() error {
	s.ClientSecret = cmp.Or(s.ClientSecret, s.secretFromFile)
	if s.Issuer != "" && s.ClientID == "" {
		return settings.Wrong("OIDC_CLIENT_ID", "is required with OIDC_ISSUER_URI")
	}
	return nil
}
