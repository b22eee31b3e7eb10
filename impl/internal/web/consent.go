package web

import (
	"cmp"
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/web/page"
)

var consentPage = load("consent")

type consentView struct {
	Challenge, Client, Person string
	Scopes                    []string
}

func (p *Pages) showConsent(w http.ResponseWriter, r *http.Request) error {
	current, err := p.Sessions.Use(r.Context())
	if err != nil {
		return err
	}
	challenge := r.Form.Get("consent_challenge")
	consent, err := p.Issuer.FindConsent(r.Context(), challenge, current)
	if err != nil {
		return p.restartIfExpired(w, r, err)
	}
	page.SetRestart(r, cmp.Or(consent.Restart, page.Restart(r)))
	if consent.Settled {
		return p.answerConsent(w, r, true)
	}
	view := consentView{Challenge: challenge, Client: consent.Title, Person: consent.Person}
	for _, scope := range consent.Scopes {
		view.Scopes = append(view.Scopes, scope.Describe(r.Header.Get("Accept-Language")))
	}
	return p.Show(w, r, http.StatusOK, consentPage, view)
}

func (p *Pages) submitConsent(w http.ResponseWriter, r *http.Request) error {
	return p.answerConsent(w, r, r.PostForm.Get("decision") == "allow")
}

func (p *Pages) answerConsent(w http.ResponseWriter, r *http.Request, allowed bool) error {
	current, err := p.Sessions.Use(r.Context())
	if err != nil {
		return err
	}
	location, err := p.Issuer.AnswerConsent(r.Context(), r.Form.Get("consent_challenge"), current, allowed)
	if point, restarts := p.RestartPoint(r); restarts && fault.IsExpired(err) {
		if location, err = point.Address, nil; !allowed { // An earlier consent must not answer for them.
			location = issuer.AskingConsent(location)
		}
	}
	if err != nil {
		return err
	}
	return p.Redirect(w, location)
}
