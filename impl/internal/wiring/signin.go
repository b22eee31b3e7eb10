package wiring

import (
	"github.com/postern-id/postern/impl/internal/providers/hydra"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

func (c *Installation) wireProviders() {
	s := c.Settings
	c.Upstream = &upstream.Service{
		DB:         c.DB,
		Vault:      c.Vault,
		Events:     c.Events,
		Now:        c.Now,
		Base:       s.Base,
		Settings:   &c.Reloadable.Upstream,
		Authority:  c.Authority,
		Unfinished: c.Unfinished,
	}
	if s.HydraAdminURL != "" {
		c.Hydra = hydra.New(s.HydraAdminURL, s.SessionIdle)
		c.onEndOfAccess(c.Hydra.Revoker(c.Jobs))
	}
}

func (c *Installation) wireSignIn() {
	s := c.Settings
	c.Logins = &signin.Service{
		DB:         c.DB,
		Vault:      c.Vault,
		Now:        c.Now,
		Base:       s.Base,
		Accounts:   c.Accounts,
		Sessions:   c.Sessions,
		Challenges: c.Mailed.Store,
		Upstream:   c.Upstream,
		Hydra:      c.Hydra,
		Unfinished: c.Unfinished,
		LoginURL:   s.LoginURL,
		VerifyURL:  s.VerifyURL,
		Endings:    map[signin.Purpose]signin.Ending{},
	}
	c.Sessions.Admits = c.Logins.Admits
}
