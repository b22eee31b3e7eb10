package event

import (
	"time"

	"github.com/postern-id/postern/impl/internal/platform/settings"
)

// Settings configure the event log.
type Settings struct {
	EventRetention time.Duration
}

// Table has the rows that fill s.
func (s *Settings) Table() []settings.Setting {
	return []settings.Setting{{
		Name:    "POSTERN_EVENT_RETENTION_DAYS",
		Default: "30",
		Parse:   settings.Count(&s.EventRetention, 24*time.Hour, 3650),
		Meaning: "How long an event is kept, with its attempts. " +
			"One that is undelivered by then is dropped; retries take a little over three days.",
	}}
}
