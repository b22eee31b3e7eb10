package web

import (
	"cmp"
	"net/http"

	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

var (
	loginPage  = load("login")
	verifyPage = load("verify")
)

type loginView struct {
	Challenge, Referrer, Title, Username, Alert string
	Registration                                bool
	Providers                                   []upstream.Protocol
}

func (p *Pages) loginView(pending signin.Login, username, alert string) loginView {
	details := pending.Details.V
	return loginView{
		Challenge: pending.Challenge, Referrer: details.ReturnTo, Title: details.Title,
		Username: cmp.Or(username, details.Hint), Alert: alert, Registration: p.Registration, Providers: p.Logins.Providers(),
	}
}

// ShowLogin is the sign-in page.
func (p *Pages) ShowLogin(w http.ResponseWriter, r *http.Request) error {
	if r.Form.Get("login_challenge") == "" {
		return p.showOwnLogin(w, r)
	}
	pending, err := p.Logins.FindOwn(r.Context(), r.Form.Get("login_challenge"))
	if err != nil {
		return err
	}
	outcome, err := p.Logins.Resume(r.Context(), pending)
	// A team's own page for the second step sends the browser back here with its challenge.
	if id := r.Form.Get("otp_challenge"); err == nil && outcome.Next == "" && id != "" {
		var step challenge.Challenge
		if step, err = p.Logins.Challenges.Get(r.Context(), id); err == nil {
			outcome, err = p.Logins.Verified(r.Context(), pending, step)
		}
	}
	switch {
	case err != nil:
		return err
	case outcome.Next != "":
		return p.Redirect(w, outcome.Next)
	}
	return p.Show(w, r, http.StatusOK, loginPage, p.loginView(pending, "", ""))
}

// showOwnLogin is for someone who came with no challenge. Their login begins only when they send the form.
func (p *Pages) showOwnLogin(w http.ResponseWriter, r *http.Request) (err error) {
	var future signin.Login
	if future.Details.V.ReturnTo, err = p.returnTo(r); err != nil {
		return err
	}
	current, err := p.Sessions.Use(r.Context())
	switch {
	case err != nil:
		return err
	case current != nil && future.Details.V.ReturnTo != "":
		if err := p.Sessions.Reissue(r.Context()); err != nil {
			return err
		}
		p.Returns.Remember(r.Context(), "")
		return p.Redirect(w, future.Details.V.ReturnTo)
	}
	return p.Show(w, r, http.StatusOK, loginPage, p.loginView(future, "", ""))
}

// returnTo is the request's referrer, or else the one that /preauth was given, as a whole address.
func (p *Pages) returnTo(r *http.Request) (string, error) {
	referrer := cmp.Or(r.Form.Get("referrer"), p.Returns.Remembered(r.Context()))
	if referrer == "" {
		return "", nil
	}
	return p.Base.OnOrigin(referrer), p.Returns.Check("referrer", referrer)
}

// loginOf returns the login that a form belongs to, and begins one if it has none yet.
func (p *Pages) loginOf(r *http.Request) (signin.Login, error) {
	if challenge := r.Form.Get("login_challenge"); challenge != "" {
		return p.Logins.FindOwn(r.Context(), challenge)
	}
	returnTo, err := p.returnTo(r)
	if err != nil {
		return signin.Login{}, err
	}
	return p.Logins.Begin(r.Context(), signin.ForSession, signin.Details{ReturnTo: returnTo}, nil)
}

func (p *Pages) submitLogin(w http.ResponseWriter, r *http.Request) error {
	pending, err := p.loginOf(r)
	if err != nil {
		return err
	}
	username := r.PostForm.Get("username")
	view := func(alert string) any { return p.loginView(pending, username, alert) }
	outcome, err := p.Logins.Password(r.Context(), pending, username, r.PostForm.Get("password"))
	switch {
	case err != nil:
		return p.Retry(w, r, err, loginPage, view)
	case outcome.Next != "":
		return p.Redirect(w, outcome.Next)
	}
	return p.Show(w, r, http.StatusOK, loginPage, view("The username or password is wrong."))
}

type secondStepView struct {
	Challenge, Restart, Alert string
}

func (p *Pages) secondStep(r *http.Request) (challenge.Challenge, signin.Login, error) {
	step, err := p.Logins.Challenges.Get(r.Context(), r.Form.Get("otp_challenge"))
	if fault.Is(err, fault.NotFound) || err == nil && step.Login == "" {
		err = signin.ErrUnknown()
	}
	if err != nil {
		return step, signin.Login{}, err
	}
	pending, err := p.Logins.FindOwn(r.Context(), step.Login)
	return step, pending, err
}

func (p *Pages) showSecondStep(w http.ResponseWriter, r *http.Request) error {
	step, _, err := p.secondStep(r)
	if err != nil {
		return err
	}
	return p.Show(w, r, http.StatusOK, verifyPage, secondStepView{Challenge: step.ID, Restart: step.RedirectTo})
}

func (p *Pages) submitSecondStep(w http.ResponseWriter, r *http.Request) error {
	step, pending, err := p.secondStep(r)
	if err != nil {
		return err
	}
	view := func(alert string) any {
		return secondStepView{Challenge: step.ID, Restart: step.RedirectTo, Alert: alert}
	}
	outcome, err := p.Logins.Code(r.Context(), pending, step, r.PostForm.Get("code"))
	switch {
	case err != nil:
		return p.Retry(w, r, err, verifyPage, view)
	case outcome.Next != "":
		return p.Redirect(w, outcome.Next)
	}
	return p.Show(w, r, http.StatusOK, verifyPage, view("That code is wrong or has been used. After five tries, start again."))
}

func (p *Pages) finishLogin(w http.ResponseWriter, r *http.Request) error {
	location, err := p.Logins.Finish(r.Context(), r.Form.Get("login_verifier"))
	if err != nil {
		return err
	}
	p.Returns.Remember(r.Context(), "")
	return p.Redirect(w, location)
}
