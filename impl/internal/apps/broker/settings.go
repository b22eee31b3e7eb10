package broker

import (
	"errors"
	"regexp"
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const secondsInADay = 24 * 60 * 60

// Settings are all that the broker reads. They can change while Postern runs.
type Settings struct {
	Broker      RequestSettings
	ClientCerts CertificateSettings
	BrokerAdmin AdminSettings
	// TrustedProxies may pass a client's certificate on.
	TrustedProxies visitor.Proxies
}

// RequestSettings configure sign-in for programs that have no browser.
type RequestSettings struct {
	InstanceID      string
	DefaultProtocol string
	PollTimeout     time.Duration
	RequestLifetime time.Duration
	ForceAuthn      bool
	Prompt          bool
	StatusEnabled   bool
}

// Table has the rows that fill s.
func (s *RequestSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "DEFAULT_PROTOCOL",
		Unset:   "the configured provider's, else `oidc`",
		Example: "saml",
		Parse:   settings.OneOf(&s.DefaultProtocol, "oidc", "saml"),
		Meaning: "The protocol in a login URL. It picks the provider if there are two.",
	}, {
		Name:    "INSTANCE_ID",
		Default: "none",
		Parse:   s.parseInstanceID,
		Meaning: "Put in login and status URLs, for clients that expect it. Any replica answers any request.",
	}, {
		Name:    "LOGIN_TIMEOUT",
		Default: "60",
		Parse:   settings.Count(&s.PollTimeout, time.Second, secondsInADay),
		Meaning: "Seconds that one poll waits.",
	}, {
		Name:    "CACHE_TTL",
		Default: "300",
		Parse:   settings.Count(&s.RequestLifetime, time.Second, secondsInADay),
		Meaning: "Seconds that a request waits for its sign-in, and then the profile for its poll.",
	}, {
		Name:    "FORCE_AUTHN",
		Default: "false",
		Parse:   settings.UnlessOff(&s.ForceAuthn),
		Meaning: "Ask for credentials at every request, even from someone who is signed in.",
	}, {
		Name:    "PROMPT_FOR_AUTHORIZATION",
		Default: "false",
		Parse:   settings.UnlessOff(&s.Prompt),
		Meaning: "Have the person confirm a request before they are sent to the provider.",
	}, {
		Name:    "STATUS_ENABLED",
		Default: "true",
		Parse:   settings.UnlessOff(&s.StatusEnabled),
		Meaning: "Serve `/status`.",
	}}
}

func (s *RequestSettings) parseInstanceID(value string) error {
	// Clients put it into a URL without escaping it.
	if s.InstanceID = value; !regexp.MustCompile(`^[\w.:~-]+$`).MatchString(value) {
		return errors.New("may have only letters, digits and - _ . : ~")
	}
	return nil
}

// AdminSettings configure /tokens and /settings.
type AdminSettings struct {
	Enabled            bool
	Username, Password string
	TokenLifetime      time.Duration
	MaxAttempts        int
	AttemptWindow      time.Duration
}

// Table has the rows that fill s.
func (s *AdminSettings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "ADMIN_ENABLED",
		Default: "false",
		Parse:   settings.UnlessOff(&s.Enabled),
		Meaning: "Serve `/tokens` and `/settings`.",
	}, {
		Name:    "ADMIN_USERNAME",
		Default: "perforce",
		Parse:   settings.Text(&s.Username),
		Meaning: "The name that `/tokens/create` takes. It is not an identity.",
	}, {
		Name:    "ADMIN_PASSWD_FILE",
		Unset:   "none",
		Example: "/etc/postern/admin-password",
		Parse:   settings.SecretFile(&s.Password),
		Meaning: "A file with that name's password on one line.",
	}, {
		Name:    "TOKEN_TTL",
		Default: "3600",
		Parse:   settings.Count(&s.TokenLifetime, time.Second, secondsInADay),
		Meaning: "Seconds that a token from `/tokens/create` lasts.",
	}, {
		Name:    "LOGIN_RATE_LIMIT",
		Default: "10",
		Parse:   settings.Number(&s.MaxAttempts, 1, 1_000_000),
		Meaning: "Wrong passwords that `/tokens/create` takes from one address in one window.",
	}, {
		Name:    "LOGIN_RATE_LIMIT_WINDOW",
		Default: "900000",
		Parse:   settings.Count(&s.AttemptWindow, time.Millisecond, 1000*secondsInADay),
		Meaning: "That window, in milliseconds.",
	}}
}

// Complete checks that there is a password to ask for.
func (s *AdminSettings) Complete() error {
	if s.Enabled && s.Password == "" {
		return settings.Wrong("ADMIN_PASSWD_FILE", "is required with ADMIN_ENABLED")
	}
	return nil
}
