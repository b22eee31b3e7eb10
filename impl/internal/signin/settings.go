package signin

import (
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Settings configure the pages and sessions that people meet.
type Settings struct {
	LoginURL, LogoutURL, VerifyURL, RecoverURL, DeleteURL string

	Registration    bool
	HydraAdminURL   string
	SessionIdle     time.Duration
	SessionLifetime time.Duration
	// GuessesPerAddress is 0 if there is no limit.
	GuessesPerAddress int
}

const minutesInAYear = 365 * 24 * 60

// Table has the rows that fill s.
func (s *Settings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_LOGIN_URL",
		Default: "/login",
		Example: "https://www.example.com/sign-in",
		Parse:   settings.Page(&s.LoginURL),
		Meaning: "Where `/oauth` sends a browser, with `?login_challenge=`. " +
			"Set it to use your own page over the identity API.",
	}, {
		Name:    "POSTERN_VERIFY_URL",
		Default: "/verify",
		Example: "https://www.example.com/second-step",
		Parse:   settings.Page(&s.VerifyURL),
		Meaning: "Likewise for the second factor, with `?otp_challenge=`.",
	}, {
		Name:    "POSTERN_LOGOUT_URL",
		Default: "/logout",
		Example: "https://www.example.com/sign-out",
		Parse:   settings.Page(&s.LogoutURL),
		Meaning: "Likewise for logout, with `?logout_challenge=`.",
	}, {
		Name:    "POSTERN_RECOVER_URL",
		Default: "/recover/code",
		Example: "https://www.example.com/recover",
		Parse:   settings.Page(&s.RecoverURL),
		Meaning: "Where a mailed recovery code is entered. " +
			"The link in the mail adds `?id=` and a `token`, which counts as the code.",
	}, {
		Name:    "POSTERN_DELETE_URL",
		Default: "/delete",
		Example: "https://www.example.com/delete",
		Parse:   settings.Page(&s.DeleteURL),
		Meaning: "Likewise for a deletion code.",
	}, {
		Name:    "POSTERN_REGISTRATION",
		Default: "false",
		Parse:   settings.OnOff(&s.Registration),
		Meaning: "Lets anyone who can receive mail create an account at `/register`.",
	}, {
		Name:    "POSTERN_HYDRA_ADMIN_URL",
		Unset:   "none",
		Example: "http://hydra.internal:4445",
		Parse:   settings.WebURL(&s.HydraAdminURL),
		Meaning: "Also answer the login, consent and logout challenges of this Ory Hydra, " +
			"and accept its access tokens at the identity API.",
	}, {
		Name:    "POSTERN_SESSION_EXPIRATION_MINUTES",
		Default: "30",
		Parse:   settings.Count(&s.SessionIdle, time.Minute, minutesInAYear),
		Meaning: "How long a session lasts without use.",
	}, {
		Name:    "POSTERN_SESSION_MAX_MINUTES",
		Default: "720",
		Parse:   settings.Count(&s.SessionLifetime, time.Minute, minutesInAYear),
		Meaning: "How long a session lasts however much it is used.",
	}, {
		Name:    "POSTERN_GUESSES_PER_ADDRESS",
		Default: "1000",
		Parse:   settings.Number(&s.GuessesPerAddress, 0, 1_000_000),
		Meaning: "Wrong passwords and codes that one network address gets in an hour, across all ids. " +
			"`0` turns the limit off. Behind a proxy it needs `TRUST_PROXY`, or all visitors share it.",
	}}
}
