package impl

import (
	"github.com/postern-id/postern/impl/internal/api/broker"
	"github.com/postern-id/postern/impl/internal/api/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/api/identity"
	"github.com/postern-id/postern/impl/internal/api/notification"
	"github.com/postern-id/postern/impl/internal/api/oauth"
	"github.com/postern-id/postern/impl/internal/api/session"
	"github.com/postern-id/postern/impl/internal/web"
)

// apis fills each contract.
func (s *Server) apis(pages *web.Pages, byAuthorization contract.Authenticator) []*contract.API {
	c := s.installation
	return []*contract.API{
		oauth.API(c.Issuer, pages.Renderer),
		(&configuration.Server{
			Base:    c.Settings.Base,
			Hooks:   c.Hooks,
			Clients: c.Clients,
			Keys:    c.Keys,
			Issuer:  c.Issuer,
		}).API(byAuthorization),
		(&notification.Server{Events: c.Events, Webhooks: c.Webhooks}).API(byAuthorization),
		(&identity.Server{
			Accounts:   c.Accounts,
			Challenges: c.Mailed.Store,
			Mailed:     c.Mailed,
			Logins:     c.Logins,
			Issuer:     c.Issuer,
			Returns:    c.Settings.Returns,
		}).API(byAuthorization),
		(&session.Server{
			Settings:   c.Settings.SessionAPI,
			Base:       c.Settings.Base,
			Pages:      pages.Renderer,
			SignInPage: pages.ShowLogin,
			Log:        c.Log,
			Accounts:   c.Accounts,
			Sessions:   c.Sessions,
			Logins:     c.Logins,
			Issuer:     c.Issuer,
		}).API(byAuthorization),
		(&broker.Server{
			Broker:       c.Broker,
			Admin:        c.BrokerAdmin,
			Certificates: c.ClientCerts,
			Upstream:     c.Upstream,
			Issuer:       c.Issuer,
			TLS:          s.tls,
			Shown:        c.Reloadable.Shown,
			Update:       c.Reloadable.Update,
		}).API(),
	}
}
