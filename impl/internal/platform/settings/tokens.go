package settings

import "time"

// Tokens configures the issuer and the hooks that it calls.
type Tokens struct {
	SigningAlgorithm string
	RefreshGrace     time.Duration
	HookScopeFormat  string
	HookTimeout      time.Duration
}

func (s *Tokens) table() []Setting {
	return []Setting{{
		Name:    "POSTERN_SIGNING_ALG",
		Default: "RS256",
		parse:   oneOf(&s.SigningAlgorithm, "RS256", "ES256"),
		Meaning: "`RS256` (2,048 bits) or `ES256`. A change rotates the signing key at the next start.",
	}, {
		Name:    "POSTERN_REFRESH_GRACE",
		Default: "10s",
		parse:   duration(&s.RefreshGrace, 0, time.Hour),
		Meaning: "How long a used refresh token may be sent again.",
	}, {
		Name:    "POSTERN_HOOK_SCOPE_FORMAT",
		Default: "array",
		parse:   oneOf(&s.HookScopeFormat, "array", "string"),
		Meaning: "`array` or `string`: the form of `scope` in the JWT sent to hooks.",
	}, {
		Name:    "POSTERN_HOOK_TIMEOUT",
		Default: "5s",
		parse:   duration(&s.HookTimeout, time.Millisecond, 15*time.Second),
		Meaning: "How long one call to a token hook may take.",
	}}
}
