package webhook

import (
	"context"
	"net/http"
	"time"

	"github.com/postern-id/postern/db"
)

// Rates are requests in a second.
const (
	slowestRate = 1.0 / 30
	// headroom is the share of what the receiver has just taken that it is sent after a refusal.
	headroom = 0.8
	// calm is how long a receiver must refuse nothing to get full speed again, besides ten of its gaps.
	calm = 30 * time.Second
	// catchUp is how late a sender may be without losing requests that the pace allowed.
	catchUp = 100 * time.Millisecond
)

// Pace spaces the requests to a receiver that has asked for fewer. The zero Pace is full speed.
//
// A refusal drops the rate to a little under what the receiver took in the last
// second, and each success raises it: gently at first, then ever faster.
type Pace struct {
	// Gap is the time from the start of one request to that of the next.
	Gap    time.Duration `db:"pace_gap"`
	NextAt db.Time       `db:"pace_next_at"`
	// SlowedUntil is the last slowing, or the end of its Retry-After.
	// A request that began before then knew nothing of it.
	SlowedUntil db.Time `db:"pace_slowed_until"`
	// Awaited is set once a sender has undertaken to come back at NextAt.
	Awaited bool `db:"pace_awaited"`
}

const paceColumns = `pace_gap, pace_next_at, pace_slowed_until, pace_awaited`

// throttles reports whether a status speaks of the receiver's load, rather than of the event.
func throttles(status int) bool {
	return status == http.StatusTooManyRequests ||
		status >= http.StatusBadGateway && status <= http.StatusGatewayTimeout
}

// PaceAt is the pace that holds at a time. That of a receiver which has long been content has lapsed.
func (s Subscription) PaceAt(now time.Time) Pace {
	if s.FailingSince.IsZero() && now.Sub(s.SlowedUntil.Time) > calm+10*s.Gap {
		return Pace{}
	}
	return s.Pace
}

// Slowed reports whether the pace is less than full speed.
func (p Pace) Slowed() bool { return p.Gap > 0 }

// PerSecond is the rate of a slowed pace.
func (p Pace) PerSecond() float64 { return 1 / p.Gap.Seconds() }

// HeldUntil is the end of a Retry-After that still runs, or zero.
func (p Pace) HeldUntil(now time.Time) time.Time {
	if p.SlowedUntil.After(now) {
		return p.SlowedUntil.Time
	}
	return time.Time{}
}

func (p *Pace) setRate(rate float64) {
	p.Gap = time.Duration(float64(time.Second) / max(rate, slowestRate))
}

func (p *Pace) setNext(at time.Time) { p.NextAt, p.Awaited = db.Stamp(at), false }

// allows says how many of some requests may start now.
func (p Pace) allows(now time.Time, wanted int) int {
	switch {
	case !p.Slowed():
		return wanted
	case now.Before(p.NextAt.Time):
		return 0
	}
	return min(wanted, 1+int(min(now.Sub(p.NextAt.Time), catchUp)/p.Gap))
}

// spend notes that requests start now.
func (p *Pace) spend(now time.Time, count int) {
	if p.Slowed() {
		late := min(now.Sub(p.NextAt.Time), catchUp)
		p.setNext(now.Add(time.Duration(count)*p.Gap - late))
	}
}

// knewOf reports whether an attempt was made at the present pace. One burst of refusals slows only once.
func (p Pace) knewOf(a *Attempt) bool { return a.BeganAt.After(p.SlowedUntil.Time) }

// slow answers a refusal. taken is how many requests the receiver accepted in the last second.
func (p *Pace) slow(now time.Time, taken int) {
	rate := max(headroom*float64(taken), 1)
	if p.Slowed() {
		rate = min(p.PerSecond(), max(headroom*float64(taken), p.PerSecond()/2))
	}
	p.setRate(rate)
	p.SlowedUntil = db.Stamp(now)
	p.setNext(now.Add(p.Gap))
}

// hold answers a Retry-After.
func (p *Pace) hold(now time.Time, wait time.Duration) {
	until := db.Stamp(now.Add(wait))
	if wait > 0 && until.After(p.SlowedUntil.Time) {
		p.SlowedUntil = until
	}
	if until.After(p.NextAt.Time) {
		p.setNext(until.Time)
	}
}

// quicken answers a success.
func (p *Pace) quicken(now time.Time, a *Attempt) {
	if !p.Slowed() {
		return
	}
	rate := p.PerSecond()
	if !p.knewOf(a) {
		if now.Sub(a.BeganAt.Time) < time.Second { // It came too late to be counted as taken.
			p.setRate(rate + headroom)
		}
		return
	}
	was := p.Gap
	p.setRate(rate + min(now.Sub(p.SlowedUntil.Time).Seconds()/10, 1, 3*rate))
	if was > time.Second { // What is left of a long gap is not worth waiting for.
		p.setNext(p.NextAt.Add(p.Gap - was))
	}
}

// lift ends a long wait, for someone who has asked that something be sent now.
func (p *Pace) lift(now time.Time) {
	if p.NextAt.Sub(now) > time.Second {
		p.Gap, p.SlowedUntil = min(p.Gap, time.Second), db.Stamp(now)
		p.setNext(now)
	}
}

// savePace stores a subscription's pace if it has changed. The caller holds its senderLock.
func savePace(ctx context.Context, tx *db.Tx, key string, was, p Pace) error {
	if p == was {
		return nil
	}
	_, err := tx.Exec(ctx, `
		UPDATE subscriptions SET pace_gap = $2, pace_next_at = $3, pace_slowed_until = $4, pace_awaited = $5
		WHERE key = $1`, key, int64(p.Gap), p.NextAt, p.SlowedUntil, p.Awaited)
	return err
}
