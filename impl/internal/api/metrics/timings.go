package metrics

import (
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/postern-id/postern/impl/internal/apps/hook"
)

type labels interface {
	comparable
	values() []string
}

// timings is a histogram that turns a set of labels into text only once.
type timings[L labels] struct {
	histogram *prometheus.HistogramVec
	mu        sync.RWMutex
	known     map[L]prometheus.Observer
}

func newTimings[L labels](with promauto.Factory, name, help string, labelNames ...string) *timings[L] {
	return &timings[L]{
		histogram: with.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labelNames),
		known:     map[L]prometheus.Observer{},
	}
}

func (t *timings[L]) observe(labels L, took time.Duration) {
	t.mu.RLock()
	observer, ok := t.known[labels]
	t.mu.RUnlock()
	if !ok {
		observer = t.histogram.WithLabelValues(labels.values()...)
		t.mu.Lock()
		t.known[labels] = observer
		t.mu.Unlock()
	}
	observer.Observe(took.Seconds())
}

type requestLabels struct {
	method, pattern string
	status          int
}

func (l requestLabels) values() []string {
	operation := "other"
	// A pattern may start with a method, and end in a mark for the final slash.
	if start := strings.Index(l.pattern, "/"); start >= 0 && l.pattern != "/" {
		operation = l.method + " " + strings.TrimSuffix(l.pattern[start:], "{$}")
	}
	return []string{operation, strconv.Itoa(l.status)}
}

type hookLabels struct {
	typ     hook.Type
	outcome hook.Outcome
}

func (l hookLabels) values() []string { return []string{string(l.typ), string(l.outcome)} }
