package web

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/providers/upstream"
)

// chooseProvider takes a provider's button on the sign-in page.
func (p *Pages) chooseProvider(w http.ResponseWriter, r *http.Request) error {
	pending, err := p.loginOf(r)
	if err != nil {
		return err
	}
	location, err := p.Logins.BeginUpstream(r.Context(), pending, upstream.Protocol(r.PostForm.Get("provider")), "")
	if err != nil {
		return err
	}
	return p.Redirect(w, location)
}
