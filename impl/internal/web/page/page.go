// Package page renders pages for people and guards their forms. Pages have no
// script, and load nothing from another origin.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/hex"
	"html/template"
	"io/fs"
	"net/http"
	"sync"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

//go:embed templates assets
var files embed.FS

// policy has no form-action: browsers apply that to every redirect after a
// form, and a sign-in ends at other people's addresses.
const policy = "default-src 'none'; style-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

const (
	csrfField             = "csrf_token"
	csrfLabel vault.Label = "csrf"
)

// Template is a page. Its file defines "title" and "content".
type Template struct {
	parsed func() *template.Template
	policy string
}

// Load returns the page in the given files. It is parsed on first use, which keeps the start quick.
func Load(own fs.FS, names ...string) Template {
	return Template{policy: policy, parsed: sync.OnceValue(func() *template.Template {
		layout := template.Must(template.ParseFS(files, "templates/layout.html"))
		return template.Must(layout.ParseFS(own, names...))
	})}
}

// Allowing returns the page with further directives in its content security policy.
func (t Template) Allowing(directives string) Template {
	t.policy += "; " + directives
	return t
}

// Renderer writes pages.
type Renderer struct {
	base    weburl.Base
	vault   *vault.Vault
	origins *http.CrossOriginProtection
	problem Template
	// version changes with the style sheet, so browsers may keep it for good.
	version string
}

// NewRenderer returns a Renderer.
func NewRenderer(base weburl.Base, v *vault.Vault) (*Renderer, error) {
	style, err := files.ReadFile("assets/postern.css")
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(style)
	p := &Renderer{
		base: base, vault: v, origins: http.NewCrossOriginProtection(),
		problem: Load(files, "templates/problem.html"), version: hex.EncodeToString(sum[:4]),
	}
	return p, p.origins.AddTrustedOrigin(base.Origin())
}

// Mount serves the assets, and a page for every path that nothing else serves.
func (p *Renderer) Mount(mux *http.ServeMux) {
	assets := http.FileServerFS(files)
	mux.HandleFunc("GET /assets/{file}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "public, max-age=31536000")
		w.Header().Del("Pragma")
		assets.ServeHTTP(w, r)
	})
	mux.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) {
		p.Problem(w, r, http.StatusNotFound, "There is no page at this address.")
	})
}

// View is what a template sees.
type View struct {
	// Root is the path that every link starts with.
	Root    string
	Version string
	// Data is the page's own.
	Data any

	csrf func() string
}

// CSRF returns the token for a form.
func (v View) CSRF() string { return v.csrf() }

// Show writes a page.
func (p *Renderer) Show(w http.ResponseWriter, r *http.Request, status int, t Template, data any) error {
	var body bytes.Buffer
	view := View{Root: p.base.Prefix(), Version: p.version, Data: data, csrf: func() string {
		return base64.RawURLEncoding.EncodeToString(p.vault.Hash(csrfLabel, visitor.Of(r.Context()).Browser()))
	}}
	if err := t.parsed().Execute(&body, view); err != nil {
		return err
	}
	header := w.Header()
	header.Set("Content-Type", "text/html; charset=utf-8")
	header.Set("Content-Security-Policy", t.policy)
	header.Set("X-Frame-Options", "DENY")
	header.Set("Referrer-Policy", "same-origin")
	w.WriteHeader(status)
	_, _ = body.WriteTo(w)
	return nil
}

// Error writes a page that tells a person what they may know of an error.
func (p *Renderer) Error(w http.ResponseWriter, r *http.Request, err error) {
	known := edge.Report(r.Context(), err)
	p.Problem(w, r, edge.Status(known.Kind), known.Text())
}

// Problem writes an error page.
func (p *Renderer) Problem(w http.ResponseWriter, r *http.Request, status int, message string) {
	title := "That did not work"
	if status == http.StatusNotFound {
		title = "Not found"
	}
	view := struct{ Title, Message, RequestID string }{title, message, w.Header().Get("X-Request-Id")}
	if err := p.Show(w, r, status, p.problem, view); err != nil {
		http.Error(w, edge.Report(r.Context(), err).Message, http.StatusInternalServerError)
	}
}

// Handler is a page's code. An error that it returns becomes an error page.
type Handler func(w http.ResponseWriter, r *http.Request) error

// Handle parses the form for a handler. A POST must come from a form that this
// browser got from Postern.
func (p *Renderer) Handle(handler Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		err := edge.ParseForm(r)
		if err == nil && r.Method == http.MethodPost {
			err = p.checkForm(r)
		}
		if err == nil {
			err = handler(w, r)
		}
		if err != nil {
			p.Error(w, r, err)
		}
	})
}

func (p *Renderer) checkForm(r *http.Request) error {
	token, _ := base64.RawURLEncoding.DecodeString(r.PostForm.Get(csrfField))
	if p.origins.Check(r) != nil || !p.vault.Matches(csrfLabel, visitor.Of(r.Context()).Browser(), token) {
		return fault.New(fault.Forbidden, "This form came from another site or is out of date, or cookies are blocked. Go back, reload the page and try again.")
	}
	return nil
}

// Redirect sends the browser on with a GET, to an address or one of Postern's paths.
func (p *Renderer) Redirect(w http.ResponseWriter, location string) error {
	w.Header().Set("Location", p.base.URL(location))
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

// NeedsErrorPage reports whether an error is one that filling in the form again cannot mend.
func NeedsErrorPage(err error) bool {
	return fault.Is(err, fault.Internal) || fault.Is(err, fault.Unavailable) || fault.Is(err, fault.Unauthenticated)
}

// Retry shows a form again after an error that the person can mend or wait out.
// It gives view the text to show. Any other error is returned for the error page.
func (p *Renderer) Retry(w http.ResponseWriter, r *http.Request, err error, t Template, view func(alert string) any) error {
	if NeedsErrorPage(err) {
		return err
	}
	known := edge.Report(r.Context(), err)
	return p.Show(w, r, edge.Status(known.Kind), t, view(known.Sentence()))
}
