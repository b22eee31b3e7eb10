// Package page renders pages for people and guards their forms. Pages have no
// script, and load nothing from another origin.
package page

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"html/template"
	"io/fs"
	"net/http"
	"sync"

	"github.com/postern-id/postern/impl/internal/platform/vault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

//go:embed templates assets
var files embed.FS

// policy has no form-action: browsers apply that to every redirect after a
// form, and a sign-in ends at other people's addresses.
const policy = "default-src 'none'; style-src 'self'; img-src 'self' data:; base-uri 'none'; frame-ancestors 'none'"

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
	repeats *Repeats
	message Template
	// version changes with the style sheet, so browsers may keep it for good.
	version string
}

// NewRenderer returns a Renderer.
func NewRenderer(base weburl.Base, v *vault.Vault, repeats *Repeats) (*Renderer, error) {
	style, err := files.ReadFile("assets/postern.css")
	if err != nil {
		return nil, err
	}
	sum := sha256.Sum256(style)
	p := &Renderer{
		base:    base,
		vault:   v,
		origins: http.NewCrossOriginProtection(),
		repeats: repeats,
		message: Load(files, "templates/message.html"),
		version: hex.EncodeToString(sum[:4]),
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
	// Restart is the request's ticket, or the one that SetRestart gave it. Every form passes it on.
	Restart restart.Ticket
	// Data is the page's own.
	Data any

	csrf func() string
}

// CSRF returns the token for a form.
func (v View) CSRF() string { return v.csrf() }

// Show writes a page.
func (p *Renderer) Show(w http.ResponseWriter, r *http.Request, status int, t Template, data any) error {
	var body bytes.Buffer
	view := View{
		Root:    p.base.Prefix(),
		Version: p.version,
		Restart: Restart(r),
		Data:    data,
		csrf:    func() string { return p.newToken(r) },
	}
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

// Redirect sends the browser on with a GET, to an address or one of Postern's paths.
func (p *Renderer) Redirect(w http.ResponseWriter, location string) error {
	w.Header().Set("Location", p.base.URL(location))
	w.WriteHeader(http.StatusSeeOther)
	return nil
}

// Link is a way onward from a page. Its address may be one of Postern's paths.
type Link struct{ Text, Address string }

// StartAgain leads to the sign-in that the browser left for a mail or a provider.
func StartAgain() Link { return Link{"Start again", restart.KeptPath} }

// messageView is a page that only says something, and leads on.
type messageView struct {
	Title, Text string
	// RequestID is set for an error.
	RequestID string
	Onward    []Link
}

// Notice is a page that says the same to everyone.
func (p *Renderer) Notice(title, text string, onward ...Link) Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		return p.Show(w, r, http.StatusOK, p.message, messageView{Title: title, Text: text, Onward: p.whole(onward)})
	}
}

func (p *Renderer) whole(links []Link) (whole []Link) {
	for _, link := range links {
		whole = append(whole, Link{link.Text, p.base.URL(link.Address)})
	}
	return whole
}
