// Package metrics serves /metrics to Prometheus.
//
// Every label's value comes from the code: a route, a status, a type of hook.
// None is a name that somebody chose, so nobody can leak or multiply through one.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/apps/hook"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/events/webhook"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/platform/edge"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const scopeInsights = "onegini_api_insights"

var buckets = []float64{.001, .005, .025, .1, .25, 1, 5, 30}

// Sources are what is read at each scrape.
type Sources struct {
	DB       *db.DB
	Now      func() time.Time
	Stats    *stats.Counters
	Webhooks *webhook.Store
	Broker   *broker.Service
}

// Metrics collects one replica's figures.
type Metrics struct {
	registry *prometheus.Registry
	requests *timings[requestLabels]
	hooks    *timings[hookLabels]
}

// New returns metrics that start from zero.
func New(from Sources) *Metrics {
	registry := prometheus.NewRegistry()
	with := promauto.With(registry)
	counter := func(name, help string, value func() int64) {
		with.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(value()) })
	}
	counter("postern_sign_ins_total", "Sign-ins that succeeded.", from.Stats.SignIns.Load)
	counter("postern_sign_in_failures_total", "Sign-ins that failed.", from.Stats.FailedSignIns.Load)
	counter("postern_tokens_total", "Access tokens issued.", from.Stats.Tokens.Load)
	counter("postern_delivery_failures_total",
		"Attempts at delivering an event that failed.", from.Stats.FailedDeliveries.Load)
	with.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "postern_waiting_polls",
		Help: "Programs that wait on this replica for a sign-in.",
	},
		func() float64 { return float64(from.Broker.Waiting()) })
	registry.MustRegister(
		newStore(from),
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
	)

	return &Metrics{
		registry: registry,
		requests: newTimings[requestLabels](with, "postern_request_duration_seconds",
			"Requests, by method and route.", "operation", "status"),
		hooks: newTimings[hookLabels](with, "postern_hook_duration_seconds", "Calls to web hooks.", "type", "outcome"),
	}
}

// HookCalled is for hook.Runner.OnCall.
func (m *Metrics) HookCalled(typ hook.Type, outcome hook.Outcome, took time.Duration) {
	m.hooks.observe(hookLabels{typ, outcome}, took)
}

// Served is for edge.Edge.OnServed.
func (m *Metrics) Served(r *http.Request, status int, took time.Duration) {
	labels := requestLabels{status: status}
	// Any other method is a stranger's text, and after CONNECT so is the pattern.
	switch r.Method {
	case http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch,
		http.MethodDelete, http.MethodHead, http.MethodOptions:
		if status != http.StatusMethodNotAllowed {
			labels.method, labels.pattern = r.Method, r.Pattern
		}
	}
	m.requests.observe(labels, took)
}

// Handler serves the metrics to an API client with onegini_api_admin or onegini_api_insights.
func (m *Metrics) Handler(authenticate contract.Authenticator) http.Handler {
	// One figure that cannot be read must not cost the others.
	scrape := promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		caller, err := authenticate(r, func(access.Scheme) bool { return true })
		switch {
		case err != nil:
		case caller.Scheme == access.Anonymous:
			err = fault.New(fault.Unauthenticated, "The metrics need an API client's credentials.")
		case !caller.Holds(access.ScopeAdmin) && !caller.Holds(scopeInsights):
			err = fault.New(fault.Forbidden, "The metrics need the scope %s or %s.", scopeInsights, access.ScopeAdmin)
		default:
			scrape.ServeHTTP(w, r)
			return
		}
		known := edge.Report(r.Context(), err)
		if known.Kind == fault.Unauthenticated {
			w.Header().Set("WWW-Authenticate", `Basic realm="Postern", charset="UTF-8"`)
		}
		http.Error(w, known.Text(), edge.Status(known.Kind))
	})
}
