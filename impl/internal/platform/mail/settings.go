package mail

import (
	"errors"
	"net/mail"
	"net/netip"
	"net/url"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Settings say how codes reach people.
type Settings struct {
	SMTPURL    *url.URL
	SMTPCAFile string
	MailFrom   mail.Address
}

// Table has the rows that fill s.
func (s *Settings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_SMTP_URL",
		Unset:   "`.eml` files in the data folder's `mail/`",
		Example: "smtp://postern:p%40ssword@mail.example.com:587",
		Parse:   s.parseURL,
		Meaning: "`smtp://` demands STARTTLS, except on loopback. `smtps://` is TLS from the start. " +
			"Percent-encode the password.",
	}, {
		Name:    "POSTERN_SMTP_CA_FILE",
		Unset:   "the system's roots",
		Example: "/etc/postern/mail-ca.crt",
		Parse:   settings.Text(&s.SMTPCAFile),
		Meaning: "The CA of a mail server with a private certificate.",
	}, {
		Name:    "POSTERN_MAIL_FROM",
		Unset:   "`postern@` and the base address's host",
		Example: "Example <id@example.com>",
		Parse:   s.parseFrom,
		Meaning: "The sender.",
	}}
}

func (s *Settings) parseURL(value string) (err error) {
	if s.SMTPURL, err = settings.ParseSecretURL(strings.TrimSpace(value), "smtp", "smtps"); err != nil {
		return err
	}
	port := s.SMTPURL.Port()
	badPort := port != "" && settings.Number(new(int), 1, 65535)(port) != nil
	if s.SMTPURL.Hostname() == "" || s.SMTPURL.RawQuery != "" || badPort {
		return errors.New("must have a host, a valid port if any, and no query")
	}
	return nil
}

func (s *Settings) parseFrom(value string) error {
	from, err := mail.ParseAddress(value)
	if err != nil {
		return errors.New("is not an e-mail address")
	}
	s.MailFrom = *from
	return nil
}

// Complete makes up a sender if none is set.
func (s *Settings) Complete(base weburl.Base) {
	if s.MailFrom.Address != "" {
		return
	}
	s.MailFrom = mail.Address{Name: "Postern", Address: "postern@" + base.Hostname()}
	if _, err := netip.ParseAddr(base.Hostname()); err == nil {
		s.MailFrom.Address = "postern@localhost"
	}
}
