// Package jobs runs background work on River, in Postern's own database, so
// that a job commits with the change that calls for it.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/postern-id/postern/db"
)

// Deliveries is the queue for webhooks. All other jobs share River's default queue.
const Deliveries = "deliveries"

const (
	// Timeout bounds one run of a job.
	Timeout = 40 * time.Second
	// stopGrace is how long a stop waits for running jobs before it cancels them.
	stopGrace = 5 * time.Second
)

// Queue runs jobs on every replica.
type Queue struct {
	client  *river.Client[*sql.Tx]
	workers *river.Workers
}

// New returns a queue that is not running yet. If now is nil, the database's clock counts.
func New(d *db.DB, now func() time.Time, log *slog.Logger) (*Queue, error) {
	workers := river.NewWorkers()
	config := &river.Config{
		Logger:  slog.New(warningsOnly{log.Handler()}),
		Workers: workers,
		Queues: map[string]river.QueueConfig{
			river.QueueDefault: {MaxWorkers: 8, FetchPollInterval: 500 * time.Millisecond},
			// A worker is only a goroutine. With plenty, receivers that hang cannot take them all.
			Deliveries: {MaxWorkers: river.QueueNumWorkersMax, FetchPollInterval: 200 * time.Millisecond},
		},
		FetchCooldown:               5 * time.Millisecond,
		Middleware:                  []rivertype.Middleware{river.JobInsertMiddlewareFunc(skipScheduler)},
		JobTimeout:                  Timeout,
		RescueStuckJobsAfter:        Timeout + stopGrace,
		SoftStopTimeout:             stopGrace,
		CompletedJobRetentionPeriod: time.Minute,
		CancelledJobRetentionPeriod: time.Minute,
		DiscardedJobRetentionPeriod: time.Hour,
		// A reindex can take longer than Postern's connections wait.
		ReindexerSchedule: river.NeverSchedule(),
	}
	if now != nil {
		config.Test.Time = clock(now)
	}
	client, err := river.NewClient(d.QueueDriver(), config)
	return &Queue{client: client, workers: workers}, err
}

// skipScheduler makes later jobs punctual. River's scheduler would look at them
// only every five seconds, but its fetch heeds the time of an available job too.
func skipScheduler(
	ctx context.Context,
	jobs []*rivertype.JobInsertParams,
	insert func(context.Context) ([]*rivertype.JobInsertResult, error),
) ([]*rivertype.JobInsertResult, error) {
	for _, job := range jobs {
		job.State = rivertype.JobStateAvailable
	}
	return insert(ctx)
}

// Handle says what jobs of one kind do. Call it before Start.
func Handle[T river.JobArgs](q *Queue, work func(ctx context.Context, job *river.Job[T]) error) {
	river.AddWorker(q.workers, river.WorkFunc(work))
}

// Every runs work on one replica, at each start and then at an interval. The
// job's only use is its Kind. Call it before Start.
func Every[T river.JobArgs](q *Queue, interval time.Duration, job T, work func(ctx context.Context) error) {
	Handle(q, func(ctx context.Context, _ *river.Job[T]) error { return work(ctx) })
	q.client.PeriodicJobs().Add(river.NewPeriodicJob(
		river.PeriodicInterval(interval),
		func() (river.JobArgs, *river.InsertOpts) { return job, &river.InsertOpts{MaxAttempts: 1} },
		&river.PeriodicJobOpts{RunOnStart: true},
	))
}

// Add queues a job with a transaction. It runs at the given time, or at once if that is zero.
func (q *Queue) Add(ctx context.Context, tx *db.Tx, job river.JobArgs, at time.Time) error {
	_, err := q.client.InsertTx(context.WithoutCancel(ctx), tx.SQL(), job, &river.InsertOpts{ScheduledAt: at})
	return db.Classify(err)
}

// Start begins to work jobs.
func (q *Queue) Start(ctx context.Context) error { return q.client.Start(context.WithoutCancel(ctx)) }

// Stop lets running jobs finish for a few seconds, then cancels them.
func (q *Queue) Stop(ctx context.Context) error { return q.client.Stop(ctx) }

type clock func() time.Time

func (c clock) Now() time.Time       { return c().UTC() }
func (c clock) NowOrNil() *time.Time { return new(c.Now()) }

// warningsOnly hides River's routine messages.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
