package page

import (
	"net/http"
	"strings"

	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/signin/restart"
)

// Error writes a page that tells a person what they may know of an error.
func (p *Renderer) Error(w http.ResponseWriter, r *http.Request, err error, onward ...Link) {
	known := edge.Report(r.Context(), err)
	p.Problem(w, r, edge.Status(known.Kind), known.Text(), onward...)
}

// Problem writes an error page. If it is given no way onward, it finds the best that the request allows.
func (p *Renderer) Problem(w http.ResponseWriter, r *http.Request, status int, message string, onward ...Link) {
	if len(onward) == 0 {
		onward = p.wayOnward(r, status)
	}
	view := messageView{
		Title:     "That did not work",
		Text:      message,
		RequestID: w.Header().Get("X-Request-Id"),
		Onward:    p.whole(onward),
	}
	if status == http.StatusNotFound {
		view.Title = "Not found"
	}
	if err := p.Show(w, r, status, p.message, view); err != nil {
		http.Error(w, edge.Report(r.Context(), err).Message, http.StatusInternalServerError)
	}
}

func (p *Renderer) wayOnward(r *http.Request, status int) []Link {
	passing := status == http.StatusTooManyRequests || status >= http.StatusInternalServerError
	switch point, restarts := p.RestartPoint(r); {
	case r.Method == http.MethodGet && passing:
		return []Link{{"Try again", r.URL.RequestURI()}}
	case restarts:
		return []Link{{"Start again", point.Address}}
	case r.Method == http.MethodPost && strings.HasPrefix(r.Referer(), p.base.URL("/")):
		return []Link{{"Back to the form", r.Referer()}}
	}
	return nil
}

// Restart returns the ticket that a request came with.
func Restart(r *http.Request) restart.Ticket { return restart.Ticket(r.Form.Get(restart.Field)) }

// SetRestart gives a parsed request another ticket, for its forms and its error page.
func SetRestart(r *http.Request, ticket restart.Ticket) { r.Form.Set(restart.Field, string(ticket)) }

// RestartPoint opens the request's ticket.
func (p *Renderer) RestartPoint(r *http.Request) (restart.Point, bool) {
	return Restart(r).Open(p.vault)
}
