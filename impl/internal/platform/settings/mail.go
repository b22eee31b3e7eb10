package settings

import (
	"errors"
	"net/mail"
	"net/netip"
	"net/url"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Mail says how codes reach people.
type Mail struct {
	SMTPURL    *url.URL
	SMTPCAFile string
	MailFrom   mail.Address
}

func (s *Mail) table() []Setting {
	return []Setting{{
		Name:    "POSTERN_SMTP_URL",
		Unset:   "`.eml` files in the data folder's `mail/`",
		Example: "smtp://postern:p%40ssword@mail.example.com:587",
		parse:   s.parseURL,
		Meaning: "`smtp://` demands STARTTLS, except on loopback. `smtps://` is TLS from the start. " +
			"Percent-encode the password.",
	}, {
		Name:    "POSTERN_SMTP_CA_FILE",
		Unset:   "the system's roots",
		Example: "/etc/postern/mail-ca.crt",
		parse:   text(&s.SMTPCAFile),
		Meaning: "The CA of a mail server with a private certificate.",
	}, {
		Name:    "POSTERN_MAIL_FROM",
		Unset:   "`postern@` and the base address's host",
		Example: "Example <id@example.com>",
		parse:   s.parseFrom,
		Meaning: "The sender.",
	}}
}

func (s *Mail) parseURL(value string) (err error) {
	if s.SMTPURL, err = parseSecretURL(strings.TrimSpace(value), "smtp", "smtps"); err != nil {
		return err
	}
	port := s.SMTPURL.Port()
	badPort := port != "" && number(new(int), 1, 65535)(port) != nil
	if s.SMTPURL.Hostname() == "" || s.SMTPURL.RawQuery != "" || badPort {
		return errors.New("must have a host, a valid port if any, and no query")
	}
	return nil
}

func (s *Mail) parseFrom(value string) error {
	from, err := mail.ParseAddress(value)
	if err != nil {
		return errors.New("is not an e-mail address")
	}
	s.MailFrom = *from
	return nil
}

func (s *Mail) complete(base weburl.Base) {
	if s.MailFrom.Address != "" {
		return
	}
	s.MailFrom = mail.Address{Name: "Postern", Address: "postern@" + base.Hostname()}
	if _, err := netip.ParseAddr(base.Hostname()); err == nil {
		s.MailFrom.Address = "postern@localhost"
	}
}
