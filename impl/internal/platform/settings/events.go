package settings

import "time"

// Events configures the event log.
type Events struct {
	EventRetention time.Duration
}

func (s *Events) table() []Setting {
	return []Setting{{
		Name:    "POSTERN_EVENT_RETENTION_DAYS",
		Default: "30",
		parse:   count(&s.EventRetention, 24*time.Hour, 3650),
		Meaning: "How long an event is kept, with its attempts. " +
			"One that is undelivered by then is dropped; retries take a little over three days.",
	}}
}
