// Package sso has the pages of the login broker and of upstream providers.
package sso

import (
	"embed"
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/web/page"
)

//go:embed templates
var templates embed.FS

var confirmPage = page.Load(templates, "templates/confirm.html")

// Pages serves the pages.
type Pages struct {
	*page.Renderer
	Accounts *account.Store
	Sessions *session.Store
	Logins   *signin.Service
	Broker   *broker.Service
	Upstream *upstream.Service
}

// Mount adds the pages to mux.
func (p *Pages) Mount(mux *http.ServeMux) {
	for _, protocol := range []upstream.Protocol{upstream.OIDC, upstream.SAML} {
		root, named := "/"+string(protocol), protocolPages{p, protocol}
		mux.Handle("GET "+root+"/login/{id}", p.Handle(named.showRequest))
		mux.Handle("POST "+root+"/login/{id}", p.Handle(named.decideRequest))
		mux.Handle("GET "+root+"/logout", p.Handle(named.logout))
	}
	done := p.Notice("You are signed in", "You can close this page and go back to your program.")
	refused := p.Notice("Request refused", "The program was told nothing about you.")
	for pattern, handler := range map[string]http.Handler{
		"GET " + broker.DonePath:            p.Handle(done),
		"GET " + refusedPath:                p.Handle(refused),
		"GET " + upstream.OIDCCallbackPath:  p.Handle(p.finishOIDC, page.StartAgain()),
		"POST " + upstream.OIDCCallbackPath: p.fromProvider(p.receiveOIDC, page.StartAgain()),
		"GET " + upstream.SAMLMetadataPath:  p.Handle(p.samlMetadata),
		"GET " + upstream.SAMLPostPath:      p.Handle(p.postSignIn, page.StartAgain()),
		"GET " + postScriptPath:             http.HandlerFunc(servePostScript),
		"POST " + upstream.SAMLSignInPath:   p.fromProvider(p.receiveSAML, page.StartAgain()),
		"GET " + finishSAMLPath:             p.Handle(p.finishSAML, page.StartAgain()),
		"GET " + upstream.SAMLLogoutPath:    p.fromProvider(p.receiveSAMLLogout),
		"POST " + upstream.SAMLLogoutPath:   p.fromProvider(p.receiveSAMLLogout),
	} {
		mux.Handle(pattern, handler)
	}
}

// protocolPages are those that each protocol has under its own path.
type protocolPages struct {
	*Pages
	protocol upstream.Protocol
}

// fromProvider is Handle for a form on a provider's site. It has no token of
// Postern's: a state or a signature vouches for it.
func (p *Pages) fromProvider(handler page.Handler, onward ...page.Link) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := edge.ParseForm(r)
		if err == nil {
			err = handler(w, r)
		}
		if err != nil {
			p.Error(w, r, err, onward...)
		}
	})
}

// follow redirects to what a step returned, unless it failed.
func (p *Pages) follow(w http.ResponseWriter, location string, err error) error {
	if err != nil {
		return err
	}
	return p.Redirect(w, location)
}
