package impl

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/api/metrics"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/web/console"
	"github.com/postern-id/postern/impl/internal/web/page"
	"github.com/postern-id/postern/impl/internal/web/reference"
)

// roots are for the JSON APIs that share "/" with the pages. Under them, a wrong path gets the API's error body.
var roots = map[string][]string{
	"notification": {"/notificationsvc", "/passportsvc"},
	"identity":     {"/identities", "/challenges"},
	"broker":       {"/requests", "/tokens", "/settings"},
}

func (s *Server) routes() (http.Handler, error) {
	c := s.installation
	renderer, err := s.renderer()
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { health(w, true) })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, r *http.Request) {
		health(w, c.DB.Ping(r.Context()) == nil)
	})
	pages := s.mountPages(mux, renderer)
	s.mountConsole(mux, renderer)
	reference.Mount(mux, renderer)

	byAuthorization := contract.ByAuthorization(c.Issuer)
	measured := s.metrics()
	mux.Handle("GET /metrics", measured.Handler(byAuthorization))
	for _, api := range s.apis(pages, byAuthorization) {
		if err := api.Mount(mux, s.specs); err != nil {
			return nil, err
		}
		for _, root := range roots[api.Name] {
			api.Claim(mux, root)
		}
	}
	s.specs = nil // The routes keep what they need of them.
	return &edge.Edge{
		Routes:   mux,
		Base:     c.Settings.Base,
		Proxies:  c.Settings.TrustedProxies,
		Log:      c.Log,
		OnServed: measured.Served,
	}, nil
}

func (s *Server) mountConsole(mux *http.ServeMux, renderer *page.Renderer) {
	c := s.installation
	(&console.Console{
		Renderer:  renderer,
		Base:      c.Settings.Base,
		Now:       c.Now,
		Accounts:  c.Accounts,
		Sessions:  c.Sessions,
		Clients:   c.Clients,
		Hooks:     c.Hooks,
		Issuer:    c.Issuer,
		Events:    c.Events,
		Webhooks:  c.Webhooks,
		Stats:     c.Stats,
		SendsMail: c.Settings.SMTPURL != nil,
	}).Mount(mux)
}

func (s *Server) metrics() *metrics.Metrics {
	c := s.installation
	measured := metrics.New(metrics.Sources{
		DB:       c.DB,
		Now:      c.Now,
		Stats:    c.Stats,
		Webhooks: c.Webhooks,
		Broker:   c.Broker,
	})
	c.Issuer.Hooks.OnCall = measured.HookCalled
	return measured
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
