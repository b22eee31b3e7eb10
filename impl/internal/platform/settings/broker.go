package settings

import (
	"errors"
	"regexp"
	"time"
)

const secondsInADay = 24 * 60 * 60

// Broker configures sign-in for programs that have no browser.
type Broker struct {
	InstanceID      string
	DefaultProtocol string
	PollTimeout     time.Duration
	RequestLifetime time.Duration
	ForceAuthn      bool
	Prompt          bool
	StatusEnabled   bool
}

func (s *Broker) table() []Setting {
	return []Setting{{
		Name:    "DEFAULT_PROTOCOL",
		Unset:   "the configured provider's, else `oidc`",
		Example: "saml",
		parse:   oneOf(&s.DefaultProtocol, "oidc", "saml"),
		Meaning: "The protocol in a login URL. It picks the provider if there are two.",
	}, {
		Name:    "INSTANCE_ID",
		Default: "none",
		parse:   s.parseInstanceID,
		Meaning: "Put in login and status URLs, for clients that expect it. Any replica answers any request.",
	}, {
		Name:    "LOGIN_TIMEOUT",
		Default: "60",
		parse:   count(&s.PollTimeout, time.Second, secondsInADay),
		Meaning: "Seconds that one poll waits.",
	}, {
		Name:    "CACHE_TTL",
		Default: "300",
		parse:   count(&s.RequestLifetime, time.Second, secondsInADay),
		Meaning: "Seconds that a request waits for its sign-in, and then the profile for its poll.",
	}, {
		Name:    "FORCE_AUTHN",
		Default: "false",
		parse:   unlessOff(&s.ForceAuthn),
		Meaning: "Ask for credentials at every request, even from someone who is signed in.",
	}, {
		Name:    "PROMPT_FOR_AUTHORIZATION",
		Default: "false",
		parse:   unlessOff(&s.Prompt),
		Meaning: "Have the person confirm a request before they are sent to the provider.",
	}, {
		Name:    "STATUS_ENABLED",
		Default: "true",
		parse:   unlessOff(&s.StatusEnabled),
		Meaning: "Serve `/status`.",
	}}
}

func (s *Broker) parseInstanceID(value string) error {
	// Clients put it into a URL without escaping it.
	if s.InstanceID = value; !regexp.MustCompile(`^[\w.:~-]+$`).MatchString(value) {
		return errors.New("may have only letters, digits and - _ . : ~")
	}
	return nil
}

// BrokerAdmin configures /tokens and /settings.
type BrokerAdmin struct {
	Enabled            bool
	Username, Password string
	TokenLifetime      time.Duration
	MaxAttempts        int
	AttemptWindow      time.Duration
}

func (s *BrokerAdmin) table() []Setting {
	return []Setting{{
		Name:    "ADMIN_ENABLED",
		Default: "false",
		parse:   unlessOff(&s.Enabled),
		Meaning: "Serve `/tokens` and `/settings`.",
	}, {
		Name:    "ADMIN_USERNAME",
		Default: "perforce",
		parse:   text(&s.Username),
		Meaning: "The name that `/tokens/create` takes. It is not an identity.",
	}, {
		Name:    "ADMIN_PASSWD_FILE",
		Unset:   "none",
		Example: "/etc/postern/admin-password",
		parse:   secretFile(&s.Password),
		Meaning: "A file with that name's password on one line.",
	}, {
		Name:    "TOKEN_TTL",
		Default: "3600",
		parse:   count(&s.TokenLifetime, time.Second, secondsInADay),
		Meaning: "Seconds that a token from `/tokens/create` lasts.",
	}, {
		Name:    "LOGIN_RATE_LIMIT",
		Default: "10",
		parse:   number(&s.MaxAttempts, 1, 1_000_000),
		Meaning: "Wrong passwords that `/tokens/create` takes from one address in one window.",
	}, {
		Name:    "LOGIN_RATE_LIMIT_WINDOW",
		Default: "900000",
		parse:   count(&s.AttemptWindow, time.Millisecond, 1000*secondsInADay),
		Meaning: "That window, in milliseconds.",
	}}
}

func (s *BrokerAdmin) complete() error {
	if s.Enabled && s.Password == "" {
		return wrong("ADMIN_PASSWD_FILE", "is required with ADMIN_ENABLED")
	}
	return nil
}
