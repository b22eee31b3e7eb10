package wiring

import (
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
)

func (c *Installation) wirePeople() (err error) {
	s := c.Settings
	c.Sessions = &session.Store{
		DB:           c.DB,
		Vault:        c.Vault,
		Events:       c.Events,
		Now:          c.Now,
		Idle:         s.SessionIdle,
		Lifetime:     s.SessionLifetime,
		CookieDomain: s.CookieDomain,
		CookiePath:   s.CookiePath,
	}
	c.Outbox = &mail.Outbox{
		Vault: c.Vault,
		Jobs:  c.Jobs,
		Now:   c.Now,
		Log:   c.Log,
		From:  s.MailFrom,
		Dir:   s.MailDir(),
	}
	c.Outbox.Deliver()
	c.Accounts = &account.Store{
		DB:                c.DB,
		Vault:             c.Vault,
		Events:            c.Events,
		Sessions:          c.Sessions,
		Hasher:            password.NewHasher(c.PasswordCost, c.OwnsProcess),
		Now:               c.Now,
		Throttle:          &throttle.Store{DB: c.DB, Vault: c.Vault, Now: c.Now},
		Outbox:            c.Outbox,
		GuessesPerAddress: s.GuessesPerAddress,
	}
	c.Mailed = &challenge.Mailed{
		Store:      &challenge.Store{DB: c.DB, Vault: c.Vault, Now: c.Now, Accounts: c.Accounts},
		Base:       s.Base,
		RecoverURL: s.RecoverURL,
		DeleteURL:  s.DeleteURL,
	}
	c.onEndOfAccess(challenge.Revoke, c.Mailed.Forget)
	if s.SMTPURL != nil {
		c.Outbox.Server, err = mail.NewServer(s.SMTPURL, s.Base.Hostname(), s.SMTPCAFile)
	}
	return err
}

func (c *Installation) onEndOfAccess(revokers ...account.Revoker) {
	c.Accounts.Revokers = append(c.Accounts.Revokers, revokers...)
}
