package wiring

import (
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

// wireBroker adds the upstream providers and the broker to the logins.
func (c *Installation) wireBroker() {
	base := c.Settings.Base
	c.Upstream = &upstream.Service{
		DB: c.DB, Vault: c.Vault, Events: c.Events.Log, Now: c.Now, Base: base,
		Settings: c.Reloadable, Authority: c.Authority,
	}
	c.Broker = &broker.Service{
		DB: c.DB, Vault: c.Vault, Events: c.Events.Log, Now: c.Now, Base: base,
		Settings: c.Reloadable, Accounts: c.Accounts, Logins: c.Logins, Upstream: c.Upstream,
	}
	c.BrokerAdmin = &broker.Admin{DB: c.DB, Vault: c.Vault, Now: c.Now, Base: base, Settings: c.Reloadable}
	c.ClientCerts = &broker.Certificates{Settings: c.Reloadable, Now: c.Now, OwnCA: c.Authority.Certificate()}
	c.Accounts.Revokers = append(c.Accounts.Revokers, broker.Withdraw)
	c.Logins.Upstream = c.Upstream
	c.Logins.Endings[signin.ForBroker] = c.Broker.AfterLogin
}
