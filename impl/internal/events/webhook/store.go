// Package webhook delivers events to the addresses that subscribe to them.
//
// An event, a delivery row for each subscription and a job to send them commit
// with the change that caused them. The job only names a subscription: a sender
// leases a bounded batch of that subscription's due rows. A queue with one job
// for each delivery would be simpler, but one slow receiver's backlog would
// then stand before everyone else's events. A receiver that asks for fewer
// requests gets a Pace, which is stored so that all replicas keep to it.
package webhook

import (
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/events/stats"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
	"github.com/postern-id/postern/impl/internal/platform/outbound"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

// Store keeps secrets, authorizations and subscriptions. Each method is
// Forbidden to a caller who lacks its action in the namespace, and an object in
// a namespace that the caller cannot read is NotFound.
type Store struct {
	DB       *db.DB
	Vault    *vault.Vault
	Events   *event.Log
	Jobs     *jobs.Queue
	Stats    *stats.Counters
	Now      func() time.Time
	Outbound outbound.Policy
}
