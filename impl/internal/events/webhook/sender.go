package webhook

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/http"
	"time"

	"github.com/riverqueue/river"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
)

const (
	// maxInFlight is how many deliveries one subscription gets at once, over all replicas.
	maxInFlight    = 32
	attemptTimeout = 15 * time.Second
	// turn is how long one job goes on leasing, so that it ends within jobs.Timeout.
	turn = 10 * time.Second
	// linger is how long an answer waits for the rest of its batch, so that one transaction records them all.
	linger = 25 * time.Millisecond

	overdueEvery = 15 * time.Second
)

// sendDue is the job that sends whatever is due for a subscription.
type sendDue struct {
	Subscription string `json:"subscription"`
	// Awaits is the Pace.NextAt that this job is to come back for, if any.
	Awaits time.Time `json:"awaits,omitzero"`
}

func (sendDue) Kind() string { return "send_due" }

func (sendDue) InsertOpts() river.InsertOpts {
	return river.InsertOpts{Queue: jobs.Deliveries, MaxAttempts: 1}
}

// wakeOverdue is the job that makes up for a sendDue that failed or died.
type wakeOverdue struct{}

func (wakeOverdue) Kind() string { return "wake_overdue" }

type sender struct {
	*Store
	http *http.Client
	log  *slog.Logger
}

// Deliver has the job queue send events. Call it before the queue starts.
func (s *Store) Deliver(log *slog.Logger) {
	w := &sender{Store: s, http: s.Outbound.Client(), log: log}
	jobs.Handle(s.Jobs, w.work)
	jobs.Every(s.Jobs, overdueEvery, wakeOverdue{}, w.wakeOverdue)
}

func senderLock(subscriptionKey string) string { return "subscription " + subscriptionKey }

func (w *sender) wakeOverdue(ctx context.Context) error {
	return w.DB.Tx(ctx, func(tx *db.Tx) error {
		var overdue []Subscription
		err := tx.Select(ctx, &overdue, `
			SELECT key, status FROM subscriptions
			WHERE status = $1 AND EXISTS (SELECT 1 FROM deliveries WHERE subscription_key = key AND due_at <= $2)`,
			Active, w.Now())
		for i := 0; err == nil && i < len(overdue); i++ {
			err = w.wake(ctx, tx, overdue[i], time.Time{})
		}
		return err
	})
}

// run is one sendDue job at work.
type run struct {
	*sender
	sendDue
	finished chan *delivery
	inFlight int
	// slept is set if the last wait ended because Awaits had come.
	slept bool
}

// work records the answers that have come and leases what is due in the same
// transaction, until nothing is left. It never waits for one request in particular.
func (w *sender) work(ctx context.Context, job *river.Job[sendDue]) (failure error) {
	r := &run{sender: w, sendDue: job.Args, finished: make(chan *delivery, maxInFlight)}
	turnEnds := w.Now().Add(turn)
	var answered []*delivery
	for {
		next, err := r.step(ctx, answered, failure == nil && ctx.Err() == nil && w.Now().Before(turnEnds))
		if err != nil {
			next = &batch{}
			if !errors.Is(err, db.ErrNoRows) { // That means the subscription has been deleted.
				failure = cmp.Or(failure, err)
			}
		}
		for _, d := range next.deliveries {
			r.inFlight++
			go func() {
				w.attempt(ctx, next.target, d)
				r.finished <- d
			}()
		}
		if r.inFlight == 0 && next.pause == 0 {
			return failure
		}
		answered = r.collect(next)
		r.slept = len(answered) == 0
	}
}

// step is one transaction. Unless the run may go on, it leaves what is due to a new job.
func (r *run) step(ctx context.Context, answered []*delivery, goOn bool) (*batch, error) {
	next := &batch{}
	return next, r.DB.Tx(ctx, func(tx *db.Tx) (err error) {
		if err := tx.Lock(ctx, senderLock(r.Subscription)); err != nil {
			return err
		}
		if next.target, err = r.loadTarget(ctx, tx, r.Subscription); err != nil {
			return err
		}
		sub := &next.target.Subscription
		stored := sub.Pace
		sub.Pace = sub.PaceAt(r.Now())
		if err := r.record(ctx, tx, sub, answered); err != nil {
			return err
		}
		switch {
		case sub.Status != Active:
		case goOn:
			err = r.lease(ctx, tx, next)
		default:
			err = r.handOver(ctx, tx, time.Time{})
		}
		if err != nil {
			return err
		}
		return savePace(ctx, tx, sub.Key, stored, sub.Pace)
	})
}

// handOver leaves the work to a new job, with the duty to come back if this run had it.
func (r *run) handOver(ctx context.Context, tx *db.Tx, at time.Time) error {
	successor := r.sendDue
	r.Awaits = time.Time{}
	return r.Jobs.Add(ctx, tx, successor, at)
}

// collect waits for an answer or the end of the batch's pause, and returns the answers that have come.
func (r *run) collect(latest *batch) (answered []*delivery) {
	var timeUp <-chan time.Time
	if latest.pause > 0 {
		timeUp = time.After(latest.pause)
	}
	open := len(latest.deliveries)
	for {
		select {
		case d := <-r.finished:
			r.inFlight--
			if answered = append(answered, d); d.batch == latest {
				open--
			}
			if open == 0 && len(r.finished) == 0 {
				return answered
			}
			if len(answered) == 1 && (latest.pause == 0 || latest.pause > linger) {
				timeUp = time.After(linger)
			}
		case <-timeUp:
			return answered
		}
	}
}
