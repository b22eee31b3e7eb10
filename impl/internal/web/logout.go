package web

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/issuer"
)

var logoutPage = load("logout")

type logoutView struct {
	Challenge, Person string
	// Ask is false once there is nothing to sign out of.
	Ask bool
}

func (p *Pages) showLogout(w http.ResponseWriter, r *http.Request) error {
	current, identity, err := p.signedIn(r.Context())
	if err != nil {
		return err
	}
	challenge := r.Form.Get("logout_challenge")
	if current == nil { // There is nothing to ask, but a session that has expired may have left tokens.
		if err := p.Sessions.SignOut(r.Context()); err != nil {
			return err
		}
	}
	return p.Show(w, r, http.StatusOK, logoutPage, logoutView{Challenge: challenge, Person: identity.ID, Ask: current != nil || p.mayBeHydras(challenge)})
}

// mayBeHydras reports whether a challenge could be about a session that Hydra keeps and Postern cannot see.
func (p *Pages) mayBeHydras(challenge string) bool { return challenge != "" && p.Issuer.Hydra != nil }

func (p *Pages) submitLogout(w http.ResponseWriter, r *http.Request) error {
	location, challenge := issuer.SignedOutPath, r.Form.Get("logout_challenge")
	current, err := p.Sessions.Current(r.Context())
	switch {
	case err != nil:
	case current != nil && challenge != "", p.mayBeHydras(challenge):
		location, err = p.Issuer.ConfirmLogout(r.Context(), challenge, current)
	default:
		err = p.Sessions.SignOut(r.Context())
	}
	if err != nil {
		return err
	}
	return p.Redirect(w, location)
}
