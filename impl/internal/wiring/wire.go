package wiring

import (
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/throttle"
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (c *Installation) wire() error {
	if err := c.wirePeople(); err != nil {
		return err
	}
	c.wireTokens()
	c.wireBroker()
	c.Jobs.Sweep(c.DB, c.Now)
	c.Events.Deliver(c.Log)
	c.Mailed.Outbox.Deliver()
	return nil
}

func (c *Installation) wirePeople() (err error) {
	s := c.Settings
	c.Sessions = &session.Store{
		DB: c.DB, Vault: c.Vault, Events: c.Events.Log, Now: c.Now,
		Idle: s.SessionIdle, Lifetime: s.SessionLifetime, OnLogout: issuer.RevokeAtLogout,
		CookieDomain: s.CookieDomain, CookiePath: s.CookiePath,
	}
	outbox := &mail.Outbox{Vault: c.Vault, Jobs: c.Jobs, Now: c.Now, Log: c.Log, From: s.MailFrom, Dir: s.MailDir()}
	c.Accounts = &account.Store{
		DB:                c.DB,
		Vault:             c.Vault,
		Events:            c.Events.Log,
		Sessions:          c.Sessions,
		Hasher:            password.NewHasher(c.PasswordCost, c.OwnsProcess),
		Now:               c.Now,
		Throttle:          &throttle.Store{DB: c.DB, Vault: c.Vault, Now: c.Now},
		Outbox:            outbox,
		GuessesPerAddress: s.GuessesPerAddress,
	}
	c.Mailed = &challenge.Mailed{
		Store:  &challenge.Store{DB: c.DB, Vault: c.Vault, Now: c.Now, Accounts: c.Accounts},
		Outbox: outbox,
		Base:   s.Base, RecoverURL: s.RecoverURL, DeleteURL: s.DeleteURL,
	}
	c.Logins = &signin.Service{
		DB: c.DB, Vault: c.Vault, Now: c.Now, Base: s.Base, Accounts: c.Accounts, Sessions: c.Sessions, Challenges: c.Mailed.Store,
		LoginURL: s.LoginURL, VerifyURL: s.VerifyURL, Endings: map[signin.Purpose]signin.Ending{},
	}
	c.Sessions.Admits = c.Logins.Admits
	c.Accounts.Revokers = []account.Revoker{issuer.RevokeAll, challenge.Revoke, c.Mailed.Forget}
	if s.HydraAdminURL != "" {
		c.Logins.Hydra = hydra.New(s.HydraAdminURL, s.SessionIdle)
		c.Accounts.Revokers = append(c.Accounts.Revokers, c.Logins.Hydra.Revoker(c.Jobs))
	}
	if s.SMTPURL != nil {
		c.Mailed.Outbox.Server, err = mail.NewServer(s.SMTPURL, s.Base.Hostname(), s.SMTPCAFile)
	}
	return err
}

func (c *Installation) wireTokens() {
	s := c.Settings
	c.Clients = client.NewStore(c.DB, c.Vault, c.Events.Log, c.Now, s.OutboundAllow, issuer.AssertionAudiences(s.Base))
	c.Hooks = &hook.Store{DB: c.DB, Vault: c.Vault, Events: c.Events.Log, Outbound: s.OutboundAllow}
	credentials := &hook.Credentials{Keys: c.Keys, Issuer: s.Base.URL(issuer.Path), Now: c.Now, ScopeAsString: s.HookScopeFormat == "string"}
	c.Issuer = &issuer.Issuer{
		DB: c.DB, Vault: c.Vault, Now: c.Now, Log: c.Log, Base: s.Base, Keys: c.Keys,
		Clients: c.Clients, Accounts: c.Accounts, Sessions: c.Sessions, Logins: c.Logins, Hydra: c.Logins.Hydra,
		Hooks:     hook.NewRunner(c.Hooks, credentials, s.HookTimeout, c.Log),
		LogoutURL: s.LogoutURL, RefreshGrace: s.RefreshGrace, Stats: c.Stats,
	}
	c.Logins.Endings[signin.ForOAuth] = c.Issuer.AfterLogin
}
