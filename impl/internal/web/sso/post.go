package sso

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/web/page"
)

const postScriptPath = "/saml/post.js"

// postPage carries a SAML message to a provider that takes no redirect. Its script only saves a click.
var postPage = page.Load(templates, "templates/post.html").Allowing("script-src 'self'")

type postView struct {
	Title string
	upstream.Trip
}

func (p *Pages) postSignIn(w http.ResponseWriter, r *http.Request) error {
	trip, err := p.Upstream.WaitingTrip(r.Context(), r.Form.Get("state"))
	if err != nil {
		return err
	}
	return p.showPost(w, r, "Signing in", trip)
}

func (p *Pages) showPost(w http.ResponseWriter, r *http.Request, title string, trip upstream.Trip) error {
	return p.Show(w, r, http.StatusOK, postPage, postView{Title: title, Trip: trip})
}

func servePostScript(w http.ResponseWriter, r *http.Request) {
	// Left to itself, net/http asks the system, and Windows may say text/plain.
	w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
	http.ServeFileFS(w, r, templates, "templates/post.js")
}
