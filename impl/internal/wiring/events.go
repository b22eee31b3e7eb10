package wiring

import (
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/stats"
)

func (c *Installation) wireEvents() {
	c.Stats = &stats.Counters{DB: c.DB, Now: c.Now}
	c.Events = &event.Store{
		Log: &event.Log{
			DB:        c.DB,
			Vault:     c.Vault,
			Jobs:      c.Jobs,
			Stats:     c.Stats,
			Now:       c.Now,
			Retention: c.Settings.EventRetention,
		},
		Outbound: c.Settings.OutboundAllow,
	}
	c.Events.Deliver(c.Log)
}

// EventLog is what every change records its event in.
func (c *Installation) eventLog() *event.Log { return c.Events.Log }
