package web

import (
	"net/http"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/web/page"
)

var accountPage = load("account")

type accountView struct {
	Identity    account.Identity
	Sessions    []session.Session
	Current     string
	BackupCodes int
	Admin       bool
	// Open names the section that is unfolded.
	Open, Alert, Notice string
}

// notices are chosen by a word in the address, so that no link can make the page say something else.
var notices = map[string]string{
	"name":      "Your name is saved.",
	"mailed":    "We have mailed a code to that address.",
	"confirmed": "Your address is confirmed.",
	"password":  "Your password is changed, and your other devices and applications are signed out.",
	"totp-off":  "Two-step sign-in is off.",
	"ended":     "That device is signed out.",
}

func (p *Pages) done(w http.ResponseWriter, notice string, err error) error {
	if err != nil {
		return err
	}
	return p.Redirect(w, "/account?done="+notice)
}

func (p *Pages) accountView(r *http.Request, person account.Identity) (view accountView, err error) {
	view = accountView{
		Identity: person,
		Current:  access.From(r.Context()).SessionKey,
		Open:     r.Form.Get("open"),
		Notice:   notices[r.Form.Get("done")],
	}
	if view.Sessions, err = p.Sessions.Of(r.Context(), person.Key); err != nil {
		return view, err
	}
	groups, err := p.Accounts.Groups(r.Context(), person.Key)
	if err != nil {
		return view, err
	}
	view.Admin = account.IsAdmin(groups)
	view.BackupCodes, err = p.Accounts.BackupCodesLeft(r.Context(), person)
	return view, err
}

func (p *Pages) showAccount(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	view, err := p.accountView(r, person)
	if err != nil {
		return err
	}
	return p.Show(w, r, http.StatusOK, accountPage, view)
}

// change handles the form in one section of the account page, and shows its error there.
func (p *Pages) change(section string, handler ownHandler) page.Handler {
	return p.own(func(w http.ResponseWriter, r *http.Request, person account.Identity) error {
		refused := person.CheckLocal()
		if refused == nil || section == "devices" {
			if refused = handler(w, r, person); refused == nil {
				return nil
			}
		}
		view, err := p.accountView(r, person)
		if err != nil {
			return err
		}
		return p.Retry(w, r, refused, accountPage, func(alert string) any {
			view.Open, view.Alert = section, alert
			return view
		})
	})
}

// confirmed asks for the password again, so that an unattended browser is not enough.
func (p *Pages) confirmed(handler ownHandler) ownHandler {
	return func(w http.ResponseWriter, r *http.Request, person account.Identity) error {
		if err := p.Accounts.Confirm(r.Context(), person.ID, r.PostForm.Get("current_password")); err != nil {
			return err
		}
		return handler(w, r, person)
	}
}

func (p *Pages) changeName(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	_, err := p.Accounts.Update(r.Context(), person.ID, account.Profile{Name: new(r.PostForm.Get("name"))})
	return p.done(w, "name", err)
}

func (p *Pages) changeEmail(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	person, err := p.Accounts.Update(r.Context(), person.ID, account.Profile{Email: new(r.PostForm.Get("email"))})
	if err != nil || person.UnconfirmedEmail() == "" {
		return p.done(w, "confirmed", err)
	}
	return p.done(w, "mailed", p.Mailed.StartVerification(r.Context(), person))
}

func (p *Pages) confirmEmail(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	return p.done(w, "confirmed", judged(p.Mailed.VerifyAddress(r.Context(), person, r.PostForm.Get("code"))))
}

func (p *Pages) changePassword(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	plain, err := chosenPassword(r, person.ID)
	if err != nil {
		return err
	}
	return p.done(w, "password", p.Accounts.SetPasswords(r.Context(), []string{person.ID}, []string{plain}))
}

func (p *Pages) endSession(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	return p.done(w, "ended", p.Sessions.EndOwn(r.Context(), person.Key, r.PostForm.Get("session")))
}

func (p *Pages) startDeletion(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	if err := p.Mailed.StartDeletion(r.Context(), person); err != nil {
		return err
	}
	return p.Redirect(w, weburl.WithQuery(p.Mailed.DeleteURL, "id", person.ID))
}
