package web

import (
	"cmp"
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/web/page"
)

var logoutPage = load("logout")

type logoutView struct {
	Challenge, Person string
	// Problem says why the application does not get the person back.
	Problem string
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
		if point, restarts := p.RestartPoint(r); restarts {
			return p.Redirect(w, point.Address)
		}
	}
	return p.Show(w, r, http.StatusOK, logoutPage, logoutView{
		Challenge: challenge,
		Person:    identity.ID,
		Problem:   issuer.LogoutProblem(r.Form.Get("problem")).Cause(),
		Ask:       current != nil || p.mayBeHydras(challenge),
	})
}

// mayBeHydras reports whether a challenge could be about a session that Hydra keeps and Postern cannot see.
func (p *Pages) mayBeHydras(challenge string) bool { return challenge != "" && p.Issuer.Hydra != nil }

func (p *Pages) submitLogout(w http.ResponseWriter, r *http.Request) error {
	current, err := p.Sessions.Current(r.Context())
	if err != nil {
		return err
	}
	if challenge := r.Form.Get("logout_challenge"); challenge != "" {
		location, err := p.Issuer.ConfirmLogout(r.Context(), challenge, current)
		if err == nil {
			return p.Redirect(w, location)
		}
		// If only the question is over, the answer still counts. But Hydra's session can end in no other way.
		if !fault.Is(err, fault.Invalid) || p.mayBeHydras(challenge) && page.Restart(r) == "" {
			return err
		}
	}
	if err := p.Sessions.SignOut(r.Context()); err != nil {
		return err
	}
	point, _ := p.RestartPoint(r)
	return p.Redirect(w, cmp.Or(point.Address, issuer.SignedOutPath))
}
