package wiring

import (
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/events/webhook"
)

func (c *Installation) wireEvents() {
	c.Stats = &stats.Counters{DB: c.DB, Now: c.Now}
	c.Events = &event.Log{
		DB:        c.DB,
		Vault:     c.Vault,
		Stats:     c.Stats,
		Now:       c.Now,
		Retention: c.Settings.EventRetention,
	}
	c.Webhooks = &webhook.Store{
		DB:       c.DB,
		Vault:    c.Vault,
		Events:   c.Events,
		Jobs:     c.Jobs,
		Stats:    c.Stats,
		Now:      c.Now,
		Outbound: c.Settings.OutboundAllow,
	}
	c.Events.Queue = c.Webhooks.Queue
	c.Webhooks.Deliver(c.Log)
}
