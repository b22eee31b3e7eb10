package web

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/signin"
)

var verifyPage = load("verify")

type secondStepView struct {
	Challenge, StartAgain, Alert string
	// Person is set if the step adds to their session.
	Person string
}

func newSecondStepView(step challenge.Challenge, alert string) secondStepView {
	view := secondStepView{Challenge: step.ID, StartAgain: step.RedirectTo, Alert: alert}
	if step.SessionKey != "" {
		view.Person = step.Identity.ID
	}
	return view
}

func (p *Pages) secondStep(r *http.Request) (challenge.Challenge, signin.Login, error) {
	step, err := p.Logins.Challenges.Get(r.Context(), r.Form.Get("otp_challenge"))
	if fault.Is(err, fault.NotFound) || err == nil && step.Login == "" {
		err = signin.ErrUnknown()
	}
	if err != nil {
		return step, signin.Login{}, err
	}
	pending, err := p.findLogin(r, step.Login)
	return step, pending, err
}

func (p *Pages) showSecondStep(w http.ResponseWriter, r *http.Request) error {
	step, _, err := p.secondStep(r)
	if err != nil {
		return p.restartIfExpired(w, r, err)
	}
	return p.Show(w, r, http.StatusOK, verifyPage, newSecondStepView(step, ""))
}

func (p *Pages) submitSecondStep(w http.ResponseWriter, r *http.Request) error {
	step, pending, err := p.secondStep(r)
	if err != nil {
		return p.restartIfExpired(w, r, err)
	}
	view := func(alert string) any { return newSecondStepView(step, alert) }
	outcome, err := p.Logins.OfferCode(r.Context(), pending, step, r.PostForm.Get("code"))
	switch {
	case outcome.Next != "" || fault.IsExpired(err):
		return p.follow(w, r, outcome, err)
	case err != nil:
		return p.Retry(w, r, err, verifyPage, view)
	}
	return p.AskAgain(w, r, verifyPage, view("That code is wrong or has been used. After five tries, start again."))
}
