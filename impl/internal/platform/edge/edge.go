// Package edge does what every request needs before and after its handler:
// the path prefix, a request id, limits, safe headers, and the log.
package edge

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"runtime/debug"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/postern-id/postern/impl/internal/platform/visitor"
	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

// Edge is the outermost handler.
type Edge struct {
	Routes  *http.ServeMux
	Base    weburl.Base
	Proxies visitor.Proxies
	Log     *slog.Logger
	// OnServed hears of each request after its handler.
	OnServed func(r *http.Request, status int, took time.Duration)
}

// exchange is what the edge knows of one request.
type exchange struct {
	http.ResponseWriter
	id     string
	status int
	log    *slog.Logger
}

type exchangeKey struct{}

func exchangeOf(ctx context.Context) *exchange {
	e, _ := ctx.Value(exchangeKey{}).(*exchange)
	return e
}

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

var usableRequestID = regexp.MustCompile(`^[\w.:=+/@-]{1,128}$`)

func (e *Edge) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	began := time.Now()
	x := &exchange{ResponseWriter: w, id: r.Header.Get("X-Request-Id"), status: http.StatusOK, log: e.Log}
	if !usableRequestID.MatchString(x.id) {
		x.id = uuid.NewString()
	}
	header := w.Header()
	header.Set("X-Request-Id", x.id)
	header.Set("Cache-Control", "no-store")
	header.Set("Pragma", "no-cache")
	header.Set("X-Content-Type-Options", "nosniff")
	if e.Base.IsSecure() && !e.Base.IsLoopback() {
		header.Set("Strict-Transport-Security", "max-age=31536000")
	}

	ctx := visitor.With(context.WithValue(r.Context(), exchangeKey{}, x), e.Base, e.Proxies, w, r)
	r = r.WithContext(ctx)
	r.Body = http.MaxBytesReader(w, r.Body, maxBody)
	e.stripPrefix(r)

	defer func() {
		if panicked := recover(); panicked != nil {
			e.Log.ErrorContext(ctx, "panic", "error", fmt.Sprint(panicked), "stack", string(debug.Stack()))
			http.Error(x, "Postern could not complete the request.", http.StatusInternalServerError)
		}
		e.OnServed(r, x.status, time.Since(began))
		// The route stands in for the URL, which may hold a secret.
		e.Log.LogAttrs(ctx, slog.LevelDebug, "request",
			slog.String("method", r.Method), slog.String("route", r.Pattern),
			slog.Int("status", x.status), slog.Duration("took", time.Since(began)))
	}()
	if e.hasEmptyID(r) {
		refuseEmptyID(x)
		return
	}
	e.Routes.ServeHTTP(x, r)
}

// stripPrefix lets a proxy pass the base address's path on or cut it off. Where
// a route itself starts with that path, as /oauth/v1/keys does under the prefix
// /oauth, the reading that finds a route wins.
func (e *Edge) stripPrefix(r *http.Request) {
	prefix := e.Base.Prefix()
	if prefix == "" || r.URL.Path != prefix && !strings.HasPrefix(r.URL.Path, prefix+"/") {
		return
	}
	whole, stripped := r.URL, *r.URL
	stripped.Path = "/" + strings.TrimPrefix(whole.Path[len(prefix):], "/")
	stripped.RawPath = strings.TrimPrefix(whole.RawPath, prefix)
	wholeIsRoute := e.isRoute(r)
	if r.URL = &stripped; wholeIsRoute && !e.isRoute(r) {
		r.URL = whole
	}
}

// isRoute reports whether a request has a handler of its own, and not one for a whole subtree.
func (e *Edge) isRoute(r *http.Request) bool {
	_, pattern := e.Routes.Handler(r)
	return pattern != "" && !strings.HasSuffix(pattern, "/")
}

// WithRequestIDs returns a log that names the request behind each entry.
func WithRequestIDs(log *slog.Logger) *slog.Logger { return slog.New(requestIDs{log.Handler()}) }

type requestIDs struct{ slog.Handler }

func (h requestIDs) Handle(ctx context.Context, record slog.Record) error {
	if x := exchangeOf(ctx); x != nil {
		record.AddAttrs(slog.String("request_id", x.id))
	}
	return h.Handler.Handle(ctx, record)
}

func (h requestIDs) WithAttrs(attrs []slog.Attr) slog.Handler {
	return requestIDs{h.Handler.WithAttrs(attrs)}
}
