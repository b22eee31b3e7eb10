package throttle

import (
	"time"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	firstWait   = 5 * time.Second
	longestWait = 15 * time.Minute
	// forgetAfter lets the counts of subjects that were tried once go away.
	forgetAfter = 30 * 24 * time.Hour
)

// Limit says how often something may happen.
type Limit struct {
	// Kind is stored with each count, so it never changes.
	Kind string
	// Allowed is how many there may be in each Period. With no Period they are
	// counted in a row, and each further one brings a wait that doubles.
	Allowed int
	Period  time.Duration
	// What completes "The limit of 10 …".
	What string
	// OffAt, if set, is the total past which only Clear helps. Off tells the person how that comes about.
	OffAt int
	Off   string
	// Lasting keeps a count however old it gets. It is for subjects that strangers cannot make up.
	Lasting bool
}

// Counter is a limit, applied to one subject.
type Counter struct {
	Limit
	Subject string
}

// For returns the limit's counter for a subject.
func (l Limit) For(subject string) Counter { return Counter{l, subject} }

// count is what is stored of a counter.
type count struct {
	Total int `db:"total"`
	// Recent is the count in the period that ends at EndsAt. With no period, EndsAt ends the wait.
	Recent int     `db:"recent"`
	EndsAt db.Time `db:"ends_at"`
}

func (l Limit) isOff(c count) bool { return l.OffAt > 0 && c.Total >= l.OffAt }

func (l Limit) check(c count, now time.Time) error {
	var refusal *fault.Error
	wait := c.EndsAt.Sub(now)
	switch {
	case l.isOff(c):
		refusal, wait = fault.New(fault.Throttled, "After %d %s", l.OffAt, l.Off), max(l.Period, longestWait)
	case wait <= 0 || l.Period > 0 && c.Recent < l.Allowed:
		return nil
	case l.Period == 0:
		rounded := (wait + time.Second).Truncate(time.Second)
		refusal = fault.New(fault.Throttled,
			"The limit of %d %s is reached. Try again in %s.", l.Allowed, l.What, rounded)
	default:
		refusal = fault.New(fault.Throttled, "The limit of %d %s is reached.", l.Allowed, l.What)
	}
	refusal.RetryAfter = wait
	return refusal
}

// add counts one more, and returns when the count may be forgotten, or zero for never.
func (l Limit) add(c *count, now time.Time) (expires time.Time) {
	c.Total++
	switch {
	case l.Period == 0 && c.Total >= l.Allowed:
		c.EndsAt.Time = now.Add(min(firstWait<<min(c.Total-l.Allowed, 10), longestWait))
	case l.Period > 0 && !c.EndsAt.After(now):
		c.Recent, c.EndsAt.Time = 0, now.Add(l.Period)
	}
	c.Recent++
	switch {
	case l.Lasting || l.isOff(*c):
		return time.Time{}
	case l.Period > 0 && l.OffAt == 0:
		return c.EndsAt.Time
	}
	return now.Add(forgetAfter)
}
