package web

import (
	"context"
	"embed"
	"net/http"

	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/challenge"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/returnto"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin"
	"github.com/postern-id/postern/impl/internal/signin/restart"
	"github.com/postern-id/postern/impl/internal/web/page"
)

//go:embed templates
var templates embed.FS

func load(name string) page.Template {
	return page.Load(templates, "templates/fields.html", "templates/"+name+".html")
}

// Pages serves the pages.
type Pages struct {
	*page.Renderer
	Base     weburl.Base
	Returns  returnto.Origins
	Accounts *account.Store
	Sessions *session.Store
	Mailed   *challenge.Mailed
	Logins   *signin.Service
	Issuer   *issuer.Issuer
	// Registration lets strangers create an account.
	Registration bool
}

// Mount adds the pages to mux.
func (p *Pages) Mount(mux *http.ServeMux) {
	p.Renderer.Mount(mux)
	signIn := page.Link{Text: "Sign in", Address: restart.KeptPath}
	routes := map[string]page.Handler{
		"GET /{$}":                  p.leadTo("/account"),
		"GET " + signin.LoginPath:   p.ShowLogin,
		"POST " + signin.LoginPath:  p.submitLogin,
		"POST /login/upstream":      p.submitLogin, // Pages of earlier releases post here.
		"GET " + signin.VerifyPath:  p.showSecondStep,
		"POST " + signin.VerifyPath: p.submitSecondStep,
		"GET " + signin.FinishPath:  p.finishLogin,
		"GET " + restart.KeptPath:   p.followKept,
		"GET " + NoReturnPath:       p.Notice("No way back", noReturn),
		"GET /consent":              p.showConsent,
		"POST /consent":             p.submitConsent,
		"GET /logout":               p.showLogout,
		"POST /logout":              p.submitLogout,

		"GET /recover":       leavingSignIn(p.showCodeForm(recoverPage)),
		"POST /recover":      leavingSignIn(p.sendRecoveryCode),
		"GET /recover/code":  p.showCodeForm(recoverCodePage),
		"POST /recover/code": p.submitRecoveryCode,
		"GET /recover/done":  p.Notice("Your password is set", "You have been signed out everywhere.", signIn),
		"GET /delete":        p.showCodeForm(deletePage),
		"POST /delete":       p.submitDeletionCode,
		"GET /delete/done":   p.Notice("Your account is deleted", "You can close this page.", signIn),
		"GET /address":       p.showCodeForm(addressPage),
		"POST /address":      p.submitAddressLink,
		"GET /address/done":  p.Notice("Your address is confirmed", "You can close this page.", signIn),

		// Password managers look here (W3C, A Well-Known URL for Changing Passwords).
		"GET /.well-known/change-password": p.leadTo("/account?open=password"),
		// A form that was refused leaves its action in the address bar.
		"GET /account/{action...}": p.leadTo("/account"),

		"GET /account":              p.own(p.showAccount),
		"POST /account/name":        p.change("name", p.changeName),
		"POST /account/email":       p.change("email", p.confirmed(p.changeEmail)),
		"POST /account/email/code":  p.change("email", p.confirmEmail),
		"POST /account/password":    p.change("password", p.confirmed(p.changePassword)),
		"GET /account/totp":         p.own(p.showTOTP),
		"POST /account/totp":        p.own(p.submitTOTP),
		"POST /account/totp/change": p.change("totp", p.confirmed(p.changeTOTP)),
		"POST /account/devices":     p.change("devices", p.endSession),
		"POST /account/delete":      p.change("delete", p.confirmed(p.startDeletion)),
	}
	if p.Registration {
		routes["GET /register"] = leavingSignIn(p.showRegistration)
		routes["POST /register"] = leavingSignIn(p.sendRegistrationCode)
		routes["GET /register/code"] = p.leadTo("/register")
		routes["POST /register/code"] = p.submitRegistration
		routes["GET /register/done"] = p.Notice("Your account is ready", "Sign in to go on.", signIn)
	}
	for pattern, handler := range routes {
		mux.Handle(pattern, p.Handle(handler))
	}
}

func (p *Pages) leadTo(path string) page.Handler {
	return func(w http.ResponseWriter, _ *http.Request) error { return p.Redirect(w, path) }
}

// signedIn returns the visitor's session and identity. The session is nil if there is none.
func (p *Pages) signedIn(ctx context.Context) (*session.Session, account.Identity, error) {
	attempt, err := p.Logins.Assess(ctx, signin.Demand{})
	return attempt.Session, attempt.Identity, err
}

// ownHandler is a page about the signed-in person.
type ownHandler func(w http.ResponseWriter, r *http.Request, person account.Identity) error

// own makes the person the caller. Here even an administrator acts only as themselves.
func (p *Pages) own(handler ownHandler) page.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		current, person, err := p.signedIn(r.Context())
		if err != nil {
			return err
		}
		if current == nil {
			back := weburl.WithQuery(p.Base.URL("/account"), "open", r.Form.Get("open"))
			return p.Redirect(w, weburl.WithQuery(signin.LoginPath, "referrer", back))
		}
		caller := access.Caller{
			Scheme:      access.SessionCookie,
			Subject:     person.ID,
			IdentityKey: person.Key,
			SessionKey:  current.Key,
			Stands:      p.Sessions.Stands(current.Key),
		}
		return handler(w, r.WithContext(access.With(r.Context(), caller)), person)
	}
}
