// Package console is the administrators' pages, under /admin.
//
// A page is a function that describes a screen, and the actions that its forms
// and buttons name. One template draws every screen, so text is escaped in one
// place. Actions call the same domain code as the APIs.
package console

import (
	"context"
	"embed"
	"net/http"
	"net/url"
	"time"

	"github.com/postern-id/postern/impl/internal/apps/client"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/session"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
	"github.com/postern-id/postern/impl/internal/web/page"
)

//go:embed templates console.css
var files embed.FS

var screenPage = page.Load(files, "templates/*.html")

// Console serves the pages.
type Console struct {
	*page.Renderer
	Base     weburl.Base
	Now      func() time.Time
	Accounts *account.Store
	Sessions *session.Store
	Clients  *client.Store
	Hooks    *hook.Store
	Issuer   *issuer.Issuer
	Events   *event.Log
	Webhooks *webhook.Store
	Stats    *stats.Counters
	// SendsMail is false while mail is only written to files.
	SendsMail bool
}

// resource is one address. GET shows it, and POST runs the action that the field "do" names.
type resource struct {
	// section is the entry of the menu that it belongs to.
	section string
	show    func(ctx context.Context, query url.Values) (screen, error)
	actions map[string]action
}

// action changes something. Its id is the one in the page's address.
type action func(ctx context.Context, id string, in input) (outcome, error)

// outcome says what follows an action. The zero value returns to the same page.
type outcome struct {
	next string
	// result is shown in place of a redirect, because it cannot be had again.
	result *screen
}

// Mount adds the console to mux.
func (c *Console) Mount(mux *http.ServeMux) {
	mux.HandleFunc("GET /admin/console.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeFileFS(w, r, files, "console.css")
	})
	mux.Handle("GET /admin/{$}", http.RedirectHandler(c.Base.URL("/admin"), http.StatusSeeOther))
	for path, served := range c.resources() {
		handler := c.Handle(c.forAdmins(func(w http.ResponseWriter, r *http.Request) error {
			return c.serve(w, r, path, served)
		}))
		mux.Handle("GET /admin"+path, handler)
		mux.Handle("POST /admin"+path, handler)
	}
}

// resources are the pages, by their path under /admin.
func (c *Console) resources() map[string]resource {
	return map[string]resource{
		"":             {"", c.overview, nil},
		"/identities":  {"/identities", c.identities, map[string]action{"create": c.createIdentity}},
		"/identity":    {"/identities", c.identity, c.identityActions()},
		"/groups":      {"/groups", c.groups, map[string]action{"create": c.createGroup}},
		"/group":       {"/groups", c.group, c.groupActions()},
		"/clients":     {"/clients", c.webClients, map[string]action{"create": c.createClient(client.Web)}},
		"/client":      {"/clients", c.client(client.Web), c.clientActions(client.Web)},
		"/api-clients": {"/api-clients", c.apiClients, map[string]action{"create": c.createClient(client.API)}},
		"/api-client":  {"/api-clients", c.client(client.API), c.clientActions(client.API)},
		"/hooks":       {"/hooks", c.hooks, map[string]action{"create": c.createHook}},
		"/hook": {
			"/hooks",
			c.hook,
			map[string]action{"save": c.saveHook, "try": c.tryHook, "delete": c.deleteHook},
		},
		"/subscriptions":  {"/subscriptions", c.subscriptions, map[string]action{"create": c.createSubscription}},
		"/subscription":   {"/subscriptions", c.subscription, c.subscriptionActions()},
		"/backlog":        {"/subscriptions", c.backlog, nil},
		"/event":          {"/subscriptions", c.event, nil},
		"/authorizations": {"/authorizations", c.authorizations, map[string]action{"create": c.createAuthorization}},
		"/authorization": {
			"/authorizations",
			c.authorization,
			map[string]action{"save": c.saveAuthorization, "delete": c.deleteAuthorization},
		},
		"/secrets": {"/secrets", c.secrets, map[string]action{"create": c.createSecret}},
		"/secret":  {"/secrets", c.secret, map[string]action{"save": c.saveSecret, "delete": c.deleteSecret}},
		"/audit":   {"/audit", c.audit, nil},
	}
}

// forAdmins reads only the cookie: no token opens the console.
func (c *Console) forAdmins(next page.Handler) page.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		caller, err := c.Accounts.SignedIn(r.Context())
		switch {
		case err != nil:
			return err
		case !caller.IsPerson():
			return c.Redirect(w, weburl.WithQuery("/login", "referrer", c.Base.URL(r.URL.RequestURI())))
		case !caller.Admin:
			return fault.New(fault.Forbidden, "The console is for members of the group %s.", account.Admins)
		}
		if _, err := c.Sessions.Use(r.Context()); err != nil {
			return err
		}
		return next(w, r.WithContext(access.With(r.Context(), caller)))
	}
}

func (c *Console) serve(w http.ResponseWriter, r *http.Request, path string, served resource) error {
	ctx, query := r.Context(), r.URL.Query()
	shown, err := served.show(ctx, query)
	if err != nil {
		return err
	}
	draw := func(status int, s screen) error {
		return c.Show(w, r, status, screenPage, view{screen: s, Section: served.section, Who: access.From(ctx).Subject})
	}
	if r.Method != http.MethodPost {
		shown.Notice = notices[query.Get("done")]
		return draw(http.StatusOK, shown)
	}

	in := input(r.PostForm)
	act, known := served.actions[in.text("do")]
	if !known {
		return fault.Field("do", "is not something that this page does")
	}
	sent := shown.form(in.text("do"))
	var done outcome
	if err = sent.check(in); err == nil {
		done, err = act(ctx, query.Get("id"), in)
	}
	switch {
	case page.NeedsErrorPage(err):
		return err
	case err != nil:
		refusal := edge.Report(ctx, err)
		shown.Alert = sent.refuse(in, refusal)
		return draw(edge.Status(refusal.Kind), shown)
	case done.result != nil:
		return draw(http.StatusOK, *done.result)
	case done.next == "":
		done.next = link(path, query.Get("id"))
	}
	return c.Redirect(w, weburl.WithQuery(done.next, "done", in.text("do")))
}

// notices are chosen by a word in the address, so that no link can make the page say something else.
var notices = map[string]string{
	"create":      "Created.",
	"save":        "Saved.",
	"delete":      "Deleted.",
	"join":        "Added to the group.",
	"add":         "Added to the group.",
	"leave":       "Taken out of the group.",
	"end":         "That session has ended.",
	"totp":        "Two-step sign-in is off.",
	"drop":        "The unconfirmed address is gone.",
	"reset":       "The password is reset.",
	"test":        "A test event is on its way.",
	"replay":      "The delivery is queued again.",
	"replay-all":  "The failed deliveries are queued again.",
	"replay-span": "The events of that span are queued again.",
	"own-secret":  "That is the signing secret now.",
}

// link is the address of a page. An id goes in the query, where a slash in it is safe from proxies.
func link(path, id string) string { return weburl.WithQuery("/admin"+path, "id", id) }
