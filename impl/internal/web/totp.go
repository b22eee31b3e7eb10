package web

import (
	"bytes"
	"encoding/base32"
	"encoding/base64"
	"html/template"
	"image/png"
	"net/http"

	"github.com/pquerna/otp/totp"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/signin"
)

var (
	totpPage        = load("totp")
	backupCodesPage = load("backup-codes")
)

type totpView struct {
	Person, Secret, Alert string
	Image                 template.URL
}

// totpView draws a secret, or a new one if it is empty. The form carries it until a code proves that the app has it.
func (p *Pages) totpView(person account.Identity, secret string) (totpView, error) {
	raw, _ := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(secret)
	key, err := totp.Generate(totp.GenerateOpts{Issuer: p.Base.Hostname(), AccountName: person.ID, Secret: raw})
	if err != nil {
		return totpView{}, err
	}
	code, err := key.Image(400, 400)
	if err != nil {
		return totpView{}, err
	}
	var image bytes.Buffer
	err = png.Encode(&image, code)
	encoded := base64.StdEncoding.EncodeToString(image.Bytes())
	address := template.URL("data:image/png;base64," + encoded) //nolint:gosec // Drawn just above.
	return totpView{Person: person.ID, Secret: key.Secret(), Image: address}, err
}

func (p *Pages) showTOTP(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	view, err := p.totpView(person, "")
	if err != nil {
		return err
	}
	return p.Show(w, r, http.StatusOK, totpPage, view)
}

func (p *Pages) submitTOTP(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	secret, _ := account.ParseTOTPSecret(r.PostForm.Get("secret"))
	owner := signin.Password{ID: person.ID, Password: r.PostForm.Get("current_password")}
	sessionKey := access.From(r.Context()).SessionKey
	codes, refused := p.Logins.SetUpTOTP(r.Context(), sessionKey, owner, secret, r.PostForm.Get("code"))
	if refused == nil {
		return p.Show(w, r, http.StatusOK, backupCodesPage, codes)
	}
	view, err := p.totpView(person, secret)
	if err != nil {
		return err
	}
	return p.Retry(w, r, refused, totpPage, func(alert string) any {
		view.Alert = alert
		return view
	})
}

func (p *Pages) changeTOTP(w http.ResponseWriter, r *http.Request, person account.Identity) error {
	if r.PostForm.Get("change") == "off" {
		return p.done(w, "totp-off", p.Accounts.DisableTOTP(r.Context(), person.ID))
	}
	codes, err := p.Accounts.RenewBackupCodes(r.Context(), person.ID)
	if err != nil {
		return err
	}
	return p.Show(w, r, http.StatusOK, backupCodesPage, codes)
}
