package config

import (
	"slices"
	"strings"
	"sync"
)

// This file sorts the names of the Helix Authentication Service, called the original here.

var (
	// lacking are the original's settings that Postern does not have.
	lacking = []string{
		"ADMIN_P4_AUTH", "ALLOW_USER_RENAME", "AUTH_PROVIDERS", "AUTH_PROVIDERS_FILE", "BEARER_TOKEN",
		"BEARER_TOKEN_FILE", "CORS_ORIGIN", "DEBUG", "DEBUG_ADMIN", "DEBUG_PROXY", "DEBUG_SAML", "DEBUG_SCIM",
		"HOME_PAGE_ENABLED", "IDP_CONFIG", "IDP_CONFIG_FILE", "LOGGING", "LOGGING_FILE", "OIDC_CLIENT_CERT",
		"OIDC_CLIENT_CERT_FILE", "OIDC_CLIENT_KEY", "OIDC_CLIENT_KEY_FILE", "OIDC_CODE_CHALLENGE_METHOD",
		"OIDC_INFO_LABEL", "P4PASSWD", "P4PORT", "P4TICKETS", "P4TRUST", "P4USER", "PROVISIONING", "REDIS_CERT_FILE",
		"REDIS_KEY_FILE", "REDIS_URL", "SAML_INFO_LABEL", "SENTINEL_CONFIG", "SENTINEL_CONFIG_FILE", "SESSION_SECRET",
		"SVC_GROUP", "SVC_USER", "VALIDATE_ENABLED",
	}
	// providers name a provider. With none, Postern's own password form answers the broker.
	providers = []string{
		"AUTH_PROVIDERS", "AUTH_PROVIDERS_FILE", "OIDC_ISSUER_URI",
		"SAML_IDP_METADATA", "SAML_IDP_METADATA_FILE", "SAML_IDP_METADATA_URL", "SAML_IDP_SSO_URL",
	}
	// guards narrow who gets in, and their defaults do not.
	guards = []string{
		"BIND_ADDRESS", "CLIENT_CERT_CN", "CLIENT_CERT_FP", "FORCE_AUTHN", "IDP_CERT", "IDP_CERT_FILE",
		"OAUTH_JWKS_KEYID", "OAUTH_TENANT_ID", "OIDC_MAX_AGE", "POSTERN_SESSION_PROVIDER", "PROMPT_FOR_AUTHORIZATION",
		"SAML_AUTHN_CONTEXT", "SAML_FORCE_AUTHN", "SAML_IDP_ENTITY_ID",
	}
	// commonplace names are the original's, and could as well be any other server's.
	commonplace = []string{
		"ADMIN_ENABLED", "ADMIN_USERNAME", "BEARER_TOKEN", "BEARER_TOKEN_FILE", "BIND_ADDRESS", "CA_CERT_FILE",
		"CA_CERT_PATH", "CACHE_TTL", "CERT_FILE", "CORS_ORIGIN", "DEBUG", "INSTANCE_ID", "KEY_FILE", "KEY_PASSPHRASE",
		"LOGGING", "LOGIN_RATE_LIMIT", "OAUTH_AUDIENCE", "OAUTH_ISSUER", "OIDC_CLIENT_ID", "OIDC_CLIENT_SECRET", "PORT",
		"PROTOCOL", "PROVISIONING", "REDIS_URL", "SESSION_SECRET", "TOKEN_TTL", "TRUST_PROXY",
	}
)

var readNames = sync.OnceValue(func() []string { return Table().Names() })

func isRead(name string) bool { return slices.Contains(readNames(), name) }

// isKnown reports whether a name in capitals is Postern's or the original's.
func isKnown(name string) bool { return isRead(name) || slices.Contains(lacking, name) }

// isShared reports whether a name in capitals is one of the original's that Postern reads.
func isShared(name string) bool { return isRead(name) && !strings.HasPrefix(name, "POSTERN_") }

// IsLocked reports whether a name in capitals decides if a client certificate is checked at all.
func IsLocked(name string) bool {
	return name == "TRUST_PROXY" || name == "CLIENT_CERT_HEADER" || name == "ASSUME_CLIENT_AUTHORIZED"
}

// Capitalized returns a name that Postern shares with the original in capitals, and any other as it is.
func Capitalized(name string) string {
	if upper := strings.ToUpper(name); isShared(upper) {
		return upper
	}
	return name
}

// canonical is the name that was probably meant.
func canonical(name string) string {
	return strings.ToUpper(strings.NewReplacer("-", "_", ".", "_").Replace(name))
}
