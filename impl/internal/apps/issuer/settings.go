package issuer

import (
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Settings configure the issuer and the hooks that it calls.
type Settings struct {
	SigningAlgorithm string
	RefreshGrace     time.Duration
	HookScopeFormat  string
	HookTimeout      time.Duration
}

// Table has the rows that fill s.
func (s *Settings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_SIGNING_ALG",
		Default: "RS256",
		Parse:   settings.OneOf(&s.SigningAlgorithm, "RS256", "ES256"),
		Meaning: "`RS256` (2,048 bits) or `ES256`. A change rotates the signing key at the next start.",
	}, {
		Name:    "POSTERN_REFRESH_GRACE",
		Default: "10s",
		Parse:   settings.Duration(&s.RefreshGrace, 0, time.Hour),
		Meaning: "How long a used refresh token may be sent again.",
	}, {
		Name:    "POSTERN_HOOK_SCOPE_FORMAT",
		Default: "array",
		Parse:   settings.OneOf(&s.HookScopeFormat, "array", "string"),
		Meaning: "`array` or `string`: the form of `scope` in the JWT sent to hooks.",
	}, {
		Name:    "POSTERN_HOOK_TIMEOUT",
		Default: "5s",
		Parse:   settings.Duration(&s.HookTimeout, time.Millisecond, 15*time.Second),
		Meaning: "How long one call to a token hook may take.",
	}}
}
