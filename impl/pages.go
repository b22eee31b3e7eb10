package impl

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/web"
	"github.com/postern-id/postern/impl/internal/web/page"
	"github.com/postern-id/postern/impl/internal/web/sso"
)

func (s *Server) renderer() (*page.Renderer, error) {
	c := s.installation
	return page.NewRenderer(c.Settings.Base, c.Vault, &page.Repeats{
		DB:       c.DB,
		Vault:    c.Vault,
		Now:      c.Now,
		Sessions: c.Sessions,
		Renew:    c.Issuer.RenewCode,
	})
}

// mountPages adds the pages that people meet when they sign in.
func (s *Server) mountPages(mux *http.ServeMux, renderer *page.Renderer) *web.Pages {
	c := s.installation
	pages := &web.Pages{
		Renderer:     renderer,
		Base:         c.Settings.Base,
		Returns:      c.Settings.Returns,
		Accounts:     c.Accounts,
		Sessions:     c.Sessions,
		Mailed:       c.Mailed,
		Logins:       c.Logins,
		Issuer:       c.Issuer,
		Registration: c.Settings.Registration,
	}
	pages.Mount(mux)
	(&sso.Pages{
		Renderer: renderer,
		Accounts: c.Accounts,
		Sessions: c.Sessions,
		Logins:   c.Logins,
		Broker:   c.Broker,
		Upstream: c.Upstream,
	}).Mount(mux)
	return pages
}
