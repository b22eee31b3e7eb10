package wiring

import (
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (c *Installation) wireIssuer() {
	s := c.Settings
	c.Clients = client.NewStore(c.DB, c.Vault, c.Events, c.Now, s.OutboundAllow, issuer.AssertionAudiences(s.Base))
	c.Hooks = &hook.Store{DB: c.DB, Vault: c.Vault, Events: c.Events, Outbound: s.OutboundAllow}
	credentials := &hook.Credentials{
		Keys:          c.Keys,
		Issuer:        s.Base.URL(issuer.Path),
		Now:           c.Now,
		ScopeAsString: s.HookScopeFormat == "string",
	}
	c.Issuer = &issuer.Issuer{
		DB:           c.DB,
		Vault:        c.Vault,
		Now:          c.Now,
		Log:          c.Log,
		Base:         s.Base,
		Keys:         c.Keys,
		Clients:      c.Clients,
		Accounts:     c.Accounts,
		Sessions:     c.Sessions,
		Logins:       c.Logins,
		Hydra:        c.Hydra,
		Hooks:        hook.NewRunner(c.Hooks, credentials, s.HookTimeout, c.Log),
		Stats:        c.Stats,
		LogoutURL:    s.LogoutURL,
		RefreshGrace: s.RefreshGrace,
	}
	c.Logins.Endings[signin.ForOAuth] = c.Issuer.AfterLogin
	c.Sessions.OnLogout = issuer.RevokeAtLogout
	c.onEndOfAccess(issuer.RevokeAll)
}

func (c *Installation) wireBroker() {
	c.Broker = &broker.Service{
		DB:         c.DB,
		Vault:      c.Vault,
		Events:     c.Events,
		Now:        c.Now,
		Base:       c.Settings.Base,
		Settings:   &c.Reloadable.Broker,
		Accounts:   c.Accounts,
		Logins:     c.Logins,
		Upstream:   c.Upstream,
		Unfinished: c.Unfinished,
	}
	c.BrokerAdmin = &broker.Admin{
		DB:       c.DB,
		Vault:    c.Vault,
		Now:      c.Now,
		Base:     c.Settings.Base,
		Settings: &c.Reloadable.Broker,
	}
	c.ClientCerts = &broker.Certificates{Settings: &c.Reloadable.Broker, Now: c.Now, OwnCA: c.Authority.Certificate()}
	c.Logins.Endings[signin.ForBroker] = c.Broker.AfterLogin
	c.onEndOfAccess(broker.Withdraw)
}
