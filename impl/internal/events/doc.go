// Package events is the wing that remembers what happened: the log, which every
// change writes to in its own transaction, the webhooks that deliver it, and the counts.
package events
