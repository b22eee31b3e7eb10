package page

import (
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
)

const (
	csrfField             = "csrf_token"
	csrfLabel vault.Label = "csrf"
)

// Handler is a page's code. An error that it returns becomes an error page.
type Handler func(w http.ResponseWriter, r *http.Request) error

// Handle parses the form for a handler. A POST must come from a form that this browser
// got from Postern, and is done once however often it is clicked. Onward is for the error page.
func (p *Renderer) Handle(handler Handler, onward ...Link) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := edge.ParseForm(r)
		switch {
		case err != nil:
		case r.Method != http.MethodPost:
			err = handler(w, r)
		case !p.isOwnForm(r):
			err = fault.New(fault.Forbidden,
				"This form came from another site or is out of date, or cookies are blocked.")
		default:
			err = p.repeats.once(w, r, handler)
		}
		if err != nil {
			p.Error(w, r, err, onward...)
		}
	})
}

// newToken ties a form to its browser. What follows the dot tells a second click
// from the same thing done again on a page that has been loaded since.
func (p *Renderer) newToken(r *http.Request) string {
	hash := p.vault.Hash(csrfLabel, visitor.Of(r.Context()).Browser())
	return base64.RawURLEncoding.EncodeToString(hash) + "." + rand.Text()
}

func (p *Renderer) isOwnForm(r *http.Request) bool {
	encoded, _, _ := strings.Cut(r.PostForm.Get(csrfField), ".")
	token, _ := base64.RawURLEncoding.DecodeString(encoded)
	return p.origins.Check(r) == nil && p.vault.Matches(csrfLabel, visitor.Of(r.Context()).Browser(), token)
}

// NeedsErrorPage reports whether an error is one that filling in the form again cannot mend.
func NeedsErrorPage(err error) bool {
	return fault.Is(err, fault.Internal) || fault.Is(err, fault.Unavailable) || fault.Is(err, fault.Unauthenticated)
}

// Retry shows a form again after an error that the person can mend or wait out.
// It gives view the text to show. Any other error is returned for the error page.
func (p *Renderer) Retry(
	w http.ResponseWriter, r *http.Request, err error, t Template, view func(alert string) any,
) error {
	if NeedsErrorPage(err) {
		return err
	}
	known := edge.Report(r.Context(), err)
	return p.Show(w, r, edge.Status(known.Kind), t, view(known.Sentence()))
}

// AskAgain shows a form again after a wrong guess. Its status is 200, but nothing was done, so a repeat is a new guess.
func (p *Renderer) AskAgain(w http.ResponseWriter, r *http.Request, t Template, data any) error {
	Forget(w)
	return p.Show(w, r, http.StatusOK, t, data)
}
