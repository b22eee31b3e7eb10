package impl

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/api/broker"
	"github.com/postern-id/postern/impl/internal/api/configuration"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/api/identity"
	"github.com/postern-id/postern/impl/internal/api/metrics"
	"github.com/postern-id/postern/impl/internal/api/notification"
	"github.com/postern-id/postern/impl/internal/api/oauth"
	"github.com/postern-id/postern/impl/internal/api/session"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/web"
	"github.com/postern-id/postern/impl/internal/web/console"
	"github.com/postern-id/postern/impl/internal/web/page"
	"github.com/postern-id/postern/impl/internal/web/reference"
	"github.com/postern-id/postern/impl/internal/web/sso"
)

func (s *Server) routes() (http.Handler, error) {
	c, base := s.installation, s.installation.Settings.Base
	renderer, err := page.NewRenderer(base, c.Vault)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { health(w, true) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) { health(w, c.DB.Ping(r.Context()) == nil) })
	pages := &web.Pages{
		Renderer: renderer, Base: base, Returns: c.Settings.Returns, Registration: c.Settings.Registration,
		Accounts: c.Accounts, Sessions: c.Sessions, Mailed: c.Mailed, Logins: c.Logins, Issuer: c.Issuer,
	}
	pages.Mount(mux)
	mux.Handle("POST /login/upstream", renderer.Handle(pages.ChooseProvider))
	(&sso.Pages{Renderer: renderer, Accounts: c.Accounts, Sessions: c.Sessions, Logins: c.Logins, Broker: c.Broker, Upstream: c.Upstream}).Mount(mux)

	(&console.Console{
		Renderer: renderer, Base: base, Now: c.Now, Accounts: c.Accounts, Sessions: c.Sessions, Clients: c.Clients,
		Hooks: c.Hooks, Issuer: c.Issuer, Events: c.Events, Stats: c.Stats, SendsMail: c.Settings.SMTPURL != nil,
	}).Mount(mux)
	reference.Mount(mux, renderer)

	byAuthorization := contract.ByAuthorization(c.Issuer)
	measured := metrics.New(metrics.Sources{DB: c.DB, Now: c.Now, Stats: c.Stats, Events: c.Events.Log, Broker: c.Broker})
	c.Issuer.Hooks.OnCall = measured.HookCalled
	mux.Handle("GET /metrics", measured.Handler(byAuthorization))

	for _, api := range []*contract.API{
		oauth.API(c.Issuer, renderer),
		(&configuration.Server{Base: base, Hooks: c.Hooks, Clients: c.Clients, Keys: c.Keys, Issuer: c.Issuer}).API(byAuthorization),
		(&notification.Server{Events: c.Events}).API(byAuthorization),
		(&identity.Server{
			Accounts: c.Accounts, Challenges: c.Mailed.Store, Mailed: c.Mailed, Logins: c.Logins, Issuer: c.Issuer, Returns: c.Settings.Returns,
		}).API(byAuthorization),
		(&session.Server{
			SessionAPI: c.Settings.SessionAPI, Base: base, Pages: renderer, SignInPage: pages.ShowLogin,
			Accounts: c.Accounts, Sessions: c.Sessions, Logins: c.Logins, Issuer: c.Issuer,
		}).API(byAuthorization),
		(&broker.Server{
			Settings:     c.Reloadable,
			Broker:       c.Broker,
			Admin:        c.BrokerAdmin,
			Certificates: c.ClientCerts,
			Upstream:     c.Upstream,
			Issuer:       c.Issuer,
			TLS:          s.tls,
		}).API(),
	} {
		if err := api.Mount(mux, s.specs); err != nil {
			return nil, err
		}
	}
	s.specs = nil // The routes keep what they need of them.
	return &edge.Edge{Routes: mux, Base: base, Proxies: c.Settings.TrustedProxies, Log: c.Log, OnServed: measured.Served}, nil
}

func health(w http.ResponseWriter, ok bool) {
	type report struct {
		Status string `json:"status"`
	}
	if ok {
		edge.WriteJSON(w, http.StatusOK, report{"ok"})
	} else {
		edge.WriteJSON(w, http.StatusServiceUnavailable, report{"the database does not answer"})
	}
}
