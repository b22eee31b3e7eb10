package web

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin/restart"
	"github.com/postern-id/postern/impl/internal/web/page"
)

// These pages take a mailed code. They answer alike whether or not an account
// exists, and a GET of them changes nothing, so a mail scanner spends no code.

var (
	recoverPage     = load("recover")
	recoverCodePage = load("recover-code")
	deletePage      = load("delete")
	addressPage     = load("address")
	registerPage    = load("register")
)

type codeView struct {
	ID, Name, Email, Alert string
	CodeSent               bool
	// Token is the secret of the mail's link. It takes the place of the code.
	Token string
}

// refill gives a form back with what was typed into it, but for its secrets.
// A link's secret stays in it, unless that was what was refused.
func refill(r *http.Request, codeSent bool, refused error) func(alert string) any {
	return func(alert string) any {
		view := codeView{
			ID:       r.Form.Get("username"),
			Name:     r.Form.Get("name"),
			Email:    r.Form.Get("email"),
			Alert:    alert,
			CodeSent: codeSent,
		}
		if !fault.IsExpired(refused) {
			view.Token = r.Form.Get("token")
		}
		return view
	}
}

// leavingSignIn is for a detour from the sign-in page. The person may come back by a mail's link, in another tab.
func leavingSignIn(handler page.Handler) page.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		cmp.Or(page.Restart(r), restart.Kept(r.Context())).Keep(r.Context())
		return handler(w, r)
	}
}

// mailedCode is the secret of the link that a person followed, or else the code that they typed.
func mailedCode(r *http.Request) string {
	return cmp.Or(r.PostForm.Get("token"), r.PostForm.Get("code"))
}

// judged turns a wrong code into an error for the form.
func judged(right bool, err error) error {
	if err == nil && !right {
		return fault.Expired(fault.Invalid, "That code or link is wrong, has expired, or has been tried too often.")
	}
	return err
}

// chosenPassword returns the new password in a form. It can fail with Invalid.
func chosenPassword(r *http.Request, id string) (string, error) {
	plain := r.PostForm.Get("password")
	if err := password.CheckChosen(plain, id); err != nil {
		return "", fault.Field("password", "%s", err)
	}
	return plain, nil
}

func (p *Pages) showCodeForm(t page.Template) page.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		return p.Show(w, r, http.StatusOK, t, codeView{
			ID:    r.Form.Get("id"),
			Email: r.Form.Get("email"),
			Token: r.Form.Get("token"),
		})
	}
}

func (p *Pages) sendRecoveryCode(w http.ResponseWriter, r *http.Request) error {
	id := r.PostForm.Get("username")
	claimed, err := p.Mailed.Claimed(r.Context(), id)
	if err == nil {
		err = p.Mailed.SendRecovery(r.Context(), claimed)
	}
	if err != nil {
		return p.Retry(w, r, err, recoverPage, refill(r, false, err))
	}
	return p.Redirect(w, weburl.WithQuery(p.Mailed.RecoverURL, "id", id))
}

func (p *Pages) submitRecoveryCode(w http.ResponseWriter, r *http.Request) error {
	claimed, err := p.Mailed.Claimed(r.Context(), r.PostForm.Get("username"))
	if err != nil {
		return err
	}
	// The id as it was typed: the stored one would show in the answer.
	plain, err := chosenPassword(r, r.PostForm.Get("username"))
	if err == nil {
		err = judged(p.Mailed.Recover(r.Context(), claimed, mailedCode(r), plain))
	}
	if err != nil {
		return p.Retry(w, r, err, recoverCodePage, refill(r, true, err))
	}
	return p.Redirect(w, "/recover/done")
}

func (p *Pages) submitDeletionCode(w http.ResponseWriter, r *http.Request) error {
	claimed, err := p.Mailed.Claimed(r.Context(), r.PostForm.Get("username"))
	if err == nil {
		err = judged(p.Mailed.Delete(r.Context(), claimed, mailedCode(r)))
	}
	if err != nil {
		return p.Retry(w, r, err, deletePage, refill(r, true, err))
	}
	return p.Redirect(w, "/delete/done")
}

func (p *Pages) submitAddressLink(w http.ResponseWriter, r *http.Request) error {
	err := judged(p.Mailed.VerifyAddressByLink(r.Context(), challenge.AddressLink{
		ID:       r.PostForm.Get("username"),
		Address:  r.PostForm.Get("email"),
		Secret:   r.PostForm.Get("token"),
		Password: r.PostForm.Get("password"),
	}))
	if err != nil {
		return p.Retry(w, r, err, addressPage, refill(r, true, err))
	}
	return p.Redirect(w, "/address/done")
}

func (p *Pages) showRegistration(w http.ResponseWriter, r *http.Request) error {
	return p.Show(w, r, http.StatusOK, registerPage, refill(r, r.Form.Get("email") != "", nil)(""))
}

func (p *Pages) sendRegistrationCode(w http.ResponseWriter, r *http.Request) error {
	address := strings.TrimSpace(r.PostForm.Get("email"))
	if err := p.Mailed.StartRegistration(r.Context(), address); err != nil {
		return p.Retry(w, r, err, registerPage, refill(r, false, err))
	}
	return p.Redirect(w, weburl.WithQuery("/register", "email", address))
}

func (p *Pages) submitRegistration(w http.ResponseWriter, r *http.Request) (err error) {
	draft := account.Draft{ID: r.PostForm.Get("username"), Name: r.PostForm.Get("name"), Email: r.PostForm.Get("email")}
	if draft.Password, err = chosenPassword(r, draft.ID); err == nil {
		err = judged(p.Mailed.Register(r.Context(), draft, mailedCode(r)))
	}
	if err != nil {
		return p.Retry(w, r, err, registerPage, refill(r, true, err))
	}
	return p.Redirect(w, "/register/done")
}
