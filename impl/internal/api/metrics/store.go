package metrics

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/postern-id/postern/impl/internal/platform/mail"
)

// store reports on the database: its connections, and the queues in it.
type store struct {
	Sources
	deliveries, lag, mails, connections, limit, waited *prometheus.Desc
}

func newStore(from Sources) *store {
	describe := func(name, help string, labels ...string) *prometheus.Desc {
		return prometheus.NewDesc(name, help, labels, nil)
	}
	return &store{
		Sources:    from,
		deliveries: describe("postern_deliveries_pending", "Deliveries that have not ended, over all replicas."),
		lag: describe("postern_deliveries_overdue_seconds",
			"How long the oldest delivery to an active subscription has been due."),
		mails:       describe("postern_mails_pending", "Mails that wait to be sent, over all replicas."),
		connections: describe("postern_db_connections", "Open connections to the database.", "pool", "state"),
		limit:       describe("postern_db_connections_limit", "The most connections that a pool opens.", "pool"),
		waited:      describe("postern_db_wait_seconds_total", "Time spent waiting for a connection.", "pool"),
	}
}

// Describe implements prometheus.Collector.
func (s *store) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{s.deliveries, s.lag, s.mails, s.connections, s.limit, s.waited} {
		out <- desc
	}
}

// Collect implements prometheus.Collector. What the database does not answer is left out.
func (s *store) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value int, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, float64(value), labels...)
	}
	for pool, stats := range s.DB.PoolStats() {
		gauge(s.connections, stats.InUse, pool, "in_use")
		gauge(s.connections, stats.Idle, pool, "idle")
		gauge(s.limit, stats.MaxOpenConnections, pool)
		out <- prometheus.MustNewConstMetric(s.waited, prometheus.CounterValue, stats.WaitDuration.Seconds(), pool)
	}
	if backlog, err := s.Webhooks.Backlog(context.Background()); err == nil {
		overdue := 0
		if !backlog.OldestDue.IsZero() {
			overdue = max(0, int(s.Now().Sub(backlog.OldestDue.Time).Seconds()))
		}
		gauge(s.deliveries, backlog.Count)
		gauge(s.lag, overdue)
	}
	if pending, err := mail.Pending(context.Background(), s.DB); err == nil {
		gauge(s.mails, pending)
	}
}
