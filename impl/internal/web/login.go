package web

import (
	"cmp"
	"net/http"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/signin/restart"
	"github.com/postern-id/postern/impl/internal/web/page"
)

// NoReturnPath is where a sign-in ends whose proxy is on a host that no setting allows.
const NoReturnPath = "/login/no-return"

const noReturn = "Postern cannot take you back to the application. Tell your administrator: " +
	"its address is not in POSTERN_REDIRECT_ALLOW."

// accountPath is where a sign-in ends that is for nothing else.
const accountPath = "/account"

var loginPage = load("login")

type loginView struct {
	Challenge, Referrer, Title, Username, Alert string
	Registration                                bool
	Providers                                   []upstream.Protocol
	// Elsewhere is set if the page is shown at another address than its own, and so cannot post to itself.
	Elsewhere bool
}

func (p *Pages) loginView(r *http.Request, pending signin.Login, alert string) loginView {
	details := pending.Details.V
	if alert == "" && details.ReturnTo == p.Base.URL(NoReturnPath) {
		alert = noReturn
	}
	return loginView{
		Challenge:    pending.Challenge,
		Referrer:     r.Form.Get("referrer"),
		Title:        details.Title,
		Username:     cmp.Or(r.PostForm.Get("username"), details.Hint),
		Alert:        alert,
		Registration: p.Registration,
		Providers:    p.Logins.Providers(),
		Elsewhere:    r.URL.Path != signin.LoginPath,
	}
}

// ShowLogin is the sign-in page.
func (p *Pages) ShowLogin(w http.ResponseWriter, r *http.Request) error {
	if r.Form.Get("login_challenge") == "" {
		return p.showOwnLogin(w, r)
	}
	pending, err := p.findLogin(r, r.Form.Get("login_challenge"))
	// It may be a bookmark in a browser that has lost its cookies. If that keeps none, a restart would never end.
	if _, restarts := p.RestartPoint(r); restarts && fault.Is(err, fault.Forbidden) {
		return p.showOwnLogin(w, r)
	}
	var outcome signin.Outcome
	if err == nil {
		// A team's own page for the second step sends the browser back here with its challenge.
		outcome, err = p.Logins.Resume(r.Context(), pending, r.Form.Get("otp_challenge"))
	}
	if err != nil || outcome.Next != "" {
		return p.follow(w, r, outcome, err)
	}
	return p.Show(w, r, http.StatusOK, loginPage, p.loginView(r, pending, ""))
}

func (p *Pages) findLogin(r *http.Request, challenge string) (signin.Login, error) {
	pending, err := p.Logins.FindOwn(r.Context(), challenge)
	if err == nil && pending.Details.V.Restart != "" {
		page.SetRestart(r, pending.Details.V.Restart)
	}
	return pending, err
}

// restartIfExpired begins again whatever a page was a step of. It returns any other error.
func (p *Pages) restartIfExpired(w http.ResponseWriter, r *http.Request, err error) error {
	if point, restarts := p.RestartPoint(r); restarts && fault.IsExpired(err) {
		return p.Redirect(w, point.Address)
	}
	return err
}

// follow takes the visitor on from a step.
func (p *Pages) follow(w http.ResponseWriter, r *http.Request, outcome signin.Outcome, err error) error {
	if err != nil {
		return p.restartIfExpired(w, r, err)
	}
	location, err := p.Logins.Follow(r.Context(), outcome)
	return p.arrive(w, r, location, err)
}

func (p *Pages) arrive(w http.ResponseWriter, r *http.Request, location string, err error) error {
	if err != nil {
		return err
	}
	p.Returns.Remember(r.Context(), "")
	return p.Redirect(w, location)
}

// showOwnLogin is for someone who has no login. Theirs begins only when they send the form.
func (p *Pages) showOwnLogin(w http.ResponseWriter, r *http.Request) (err error) {
	var future signin.Login
	if future.Details.V, err = p.ownDetails(r); err != nil {
		return err
	}
	current, err := p.Sessions.Use(r.Context())
	if err != nil {
		return err
	}
	returnTo := future.Details.V.ReturnTo
	if current == nil || returnTo == "" {
		page.SetRestart(r, future.Details.V.Restart)
		return p.Show(w, r, http.StatusOK, loginPage, p.loginView(r, future, ""))
	}
	return p.arrive(w, r, returnTo, p.Sessions.SendBack(r.Context(), p.Base, returnTo, r.Form))
}

// ownDetails are those of a login that only opens a session. It ends at the request's referrer,
// or else where its ticket leads, or else at the referrer that /preauth was given.
func (p *Pages) ownDetails(r *http.Request) (signin.Details, error) {
	referrer := r.Form.Get("referrer")
	if point, restarts := p.RestartPoint(r); restarts && referrer == "" && point.Address != accountPath {
		return signin.Details{ReturnTo: p.Base.URL(point.Address), Restart: page.Restart(r)}, nil
	}
	referrer = cmp.Or(referrer, p.Returns.Remembered(r.Context()))
	toAccount := p.Logins.RestartAt(accountPath, signin.Demand{})
	if referrer == "" {
		return signin.Details{Restart: toAccount}, nil
	}
	toReferrer := p.Logins.RestartAt(weburl.WithQuery(signin.LoginPath, "referrer", referrer), signin.Demand{})
	details := signin.Details{ReturnTo: p.Base.OnOrigin(referrer), Restart: cmp.Or(toReferrer, toAccount)}
	return details, p.Returns.Check("referrer", referrer)
}

// loginOf returns the login that a form belongs to. If it has none, or none any more, one
// begins that leads on by the form's ticket, so that what the person has typed still counts.
func (p *Pages) loginOf(r *http.Request) (signin.Login, error) {
	point, restarts := p.RestartPoint(r)
	if challenge := r.Form.Get("login_challenge"); challenge != "" {
		pending, err := p.findLogin(r, challenge)
		if lost := fault.IsExpired(err) || fault.Is(err, fault.Forbidden); !lost || !restarts {
			return pending, err
		}
		// Someone who is signed in and chooses a provider for a new login would be asked to switch accounts there.
		if current, err := p.Sessions.Current(r.Context()); err != nil || current != nil && r.PostForm.Has("provider") {
			return signin.Login{}, cmp.Or(err, signin.ErrUnknown())
		}
	}
	if point.Fresh && r.Form.Get("referrer") == "" {
		return signin.Login{}, signin.ErrUnknown()
	}
	details, err := p.ownDetails(r)
	if err != nil {
		return signin.Login{}, err
	}
	pending, err := p.Logins.Begin(r.Context(), signin.ForSession, details, signin.Attempt{})
	if err == nil {
		page.SetRestart(r, pending.Details.V.Restart)
	}
	return pending, err
}

func (p *Pages) submitLogin(w http.ResponseWriter, r *http.Request) error {
	pending, err := p.loginOf(r)
	if err != nil {
		return p.restartIfExpired(w, r, err)
	}
	if r.PostForm.Has("provider") {
		page.Forget(w) // A provider that knows the person may answer between two clicks, and that spends the attempt.
		location, err := p.Logins.BeginUpstream(r.Context(), pending, upstream.Protocol(r.PostForm.Get("provider")), "")
		if err != nil {
			return err
		}
		return p.Redirect(w, location)
	}
	view := func(alert string) any { return p.loginView(r, pending, alert) }
	typed := signin.Password{ID: r.PostForm.Get("username"), Password: r.PostForm.Get("password")}
	outcome, err := p.Logins.Offer(r.Context(), pending, typed)
	switch {
	case outcome.Next != "" || fault.IsExpired(err):
		return p.follow(w, r, outcome, err)
	case err != nil:
		return p.Retry(w, r, err, loginPage, view)
	}
	return p.AskAgain(w, r, loginPage, view("The username or password is wrong."))
}

func (p *Pages) finishLogin(w http.ResponseWriter, r *http.Request) error {
	location, err := p.Logins.Finish(r.Context(), r.Form.Get("login_verifier"))
	return p.arrive(w, r, location, err)
}

// followKept is for someone who is back from a mail or a provider.
func (p *Pages) followKept(w http.ResponseWriter, r *http.Request) error {
	page.SetRestart(r, restart.Kept(r.Context()))
	point, _ := p.RestartPoint(r)
	return p.Redirect(w, cmp.Or(point.Address, signin.LoginPath))
}
