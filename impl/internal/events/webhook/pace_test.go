package webhook_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// release lets a number of events loose on a subscription at once.
func release(s *servertest.Server, subscriber probe.Subscriber, events int) {
	subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
	for range events {
		s.Publish("shop", "a", `{}`)
	}
	subscriber.Change(`{"_status":"ACTIVE"}`).Is(200)
}

// skipWaits moves a frozen clock on whenever the one subscription has nothing to do but wait, until it has
// made another attempt. It reports false if nothing is left to send.
func skipWaits(s *servertest.Server) (more bool) {
	made := s.Count("attempts")
	s.Eventually("another attempt", func() bool {
		var state struct {
			Leased int     `db:"leased"`
			Due    db.Time `db:"due"`
			Next   db.Time `db:"next_at"`
		}
		s.Must(s.DB().Get(s.Ctx, &state, `
			SELECT COUNT(leased_until) AS leased, MIN(due_at) AS due, (SELECT pace_next_at FROM subscriptions) AS next_at
			FROM deliveries`))
		if more = !state.Due.IsZero(); !more || s.Count("attempts") > made {
			return true
		}
		now := s.Clock.Now()
		// The job queue may round a time to the millisecond.
		if wait := max(state.Due.Sub(now), state.Next.Sub(now), -time.Hour) + 2*time.Millisecond; state.Leased == 0 && wait > 0 {
			s.Clock.Advance(wait)
		}
		return false
	})
	return more
}

func TestABacklogDrainsAtTheReceiversPace(t *testing.T) {
	const events, perSecond, atOnce = 45, 5, 32
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		began, subscriber := s.Clock.Now(), s.Subscribe("shop", "*")
		var mu sync.Mutex
		inSecond := map[time.Duration]int{}
		subscriber.Answer(func(mockwebhook.Call) mockwebhook.Reply {
			mu.Lock()
			defer mu.Unlock()
			second := s.Clock.Now().Sub(began).Truncate(time.Second)
			if inSecond[second]++; inSecond[second] > perSecond {
				return mockwebhook.Reply{Status: 429}
			}
			return mockwebhook.Reply{}
		})
		if s.Engine == db.Postgres {
			s.Replica()
		}
		release(s, subscriber, events)
		for skipWaits(s) {
			require.Less(t, len(subscriber.Calls()), events+atOnce+events/3, "few are refused after the first burst")
		}
		assert.Equal(t, events, s.Count("attempts WHERE status = 204"))
		assert.Less(t, s.Clock.Now().Sub(began), 2*events/perSecond*time.Second, "by the clock that the test moves")
	})
}

func TestAHoldSurvivesARestartAndFullSpeedReturns(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		subscriber := s.Subscribe("shop", "*")
		subscriber.Reply(mockwebhook.Reply{Status: 429, Header: http.Header{"Retry-After": {"600"}}})
		s.Publish("shop", "a", `{}`)
		subscriber.Attempts(1)
		subscriber.Reply(mockwebhook.Reply{})
		s.Restart()
		for range 20 {
			s.Publish("shop", "a", `{}`)
		}
		s.Eventually("one job to wait for the hold, and one for the retry", func() bool {
			return s.Count("river_job WHERE kind = 'send_due' AND state = 'available'") == 2 &&
				s.Count("subscriptions WHERE pace_awaited") == 1
		})
		require.Len(t, subscriber.Calls(), 1)

		s.Clock.Advance(601 * time.Second)
		subscriber.Attempts(2)
		assert.Less(t, subscriber.Read().Pace.PerSecond, 2.0)

		// The clock stands still from here on, so only full speed can send them all.
		s.Clock.Advance(2 * time.Minute)
		subscriber.Received(22)
		assert.Nil(t, subscriber.Read().Pace)
	})
}

func TestResumingOrANewAddressEndsAHold(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber, other := s.Subscribe("shop", "*"), s.NewReceiver(mockwebhook.Config{})
		subscriber.Reply(mockwebhook.Reply{Status: 503, Header: http.Header{"Retry-After": {"3600"}}})
		s.Publish("shop", "a", `{}`)
		subscriber.Attempts(1)
		release(s, subscriber, 1)
		subscriber.Attempts(2)
		s.Publish("shop", "a", `{}`)
		subscriber.Change(`{"_webhook":{"_url":"` + other.BaseURI() + `"}}`).Is(200).Lacks("_pace")
		assert.True(t, subscriber.Attempts(3)[0].Succeeded)
	})
}

func TestThrottledAttemptsComeOnTopOfAnEventsTries(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		subscriber := s.Subscribe("shop", "*")
		subscriber.Reply(mockwebhook.Reply{Status: 503})
		s.Publish("shop", "a", `{}`)
		waits := strings.Fields("1s 2s 4s 8s 16s 32s 64s 128s 5s 5m 30m 2h 5h 10h 14h 20h 24h")
		for i, text := range waits {
			wait, err := time.ParseDuration(text)
			require.NoError(t, err)
			attempt := subscriber.Attempts(i + 1)[0]
			require.NotNil(t, attempt.NextAttemptAt, text)
			require.WithinRange(t, *attempt.NextAttemptAt, attempt.CreatedAt.Add(wait), attempt.CreatedAt.Add(wait*11/10))
			require.Zero(t, s.Count("events WHERE type = 'delivery.failed'"))
			s.Clock.Advance(wait*11/10 + time.Minute)
		}
		assert.EqualValues(t, "FAILED", subscriber.Attempts(len(waits) + 1)[0].State)
		assert.Equal(t, 1, s.Count("events WHERE type = 'delivery.failed'"))
		assert.InDelta(t, 1.0/30, subscriber.Read().Pace.PerSecond, 0.01)
	})
}

// refuseBad has a receiver answer a status to events of the type bad, and take the rest.
func refuseBad(subscriber probe.Subscriber, status int) {
	subscriber.Answer(func(call mockwebhook.Call) mockwebhook.Reply {
		if call.Event.Type == "bad" {
			return mockwebhook.Reply{Status: status}
		}
		return mockwebhook.Reply{}
	})
}

func TestEventsThatAlwaysFailDoNotBlockTheRest(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		subscriber := s.Subscribe("shop", "*")
		refuseBad(subscriber, 502)
		for range 20 {
			s.Publish("shop", "bad", `{}`)
		}
		for range 8 {
			skipWaits(s)
		}
		s.Clock.Advance(time.Millisecond)
		s.Publish("shop", "good", `{}`)
		for waited := 0; s.Count("attempts WHERE status = 204") == 0; waited++ {
			require.Less(t, waited, 4, "attempts before the good event's")
			skipWaits(s)
		}
	})
}

func TestAStrayGatewayErrorSlowsNothing(t *testing.T) {
	t.Parallel()
	for status, slowed := range map[int]bool{502: false, 429: true} {
		s := servertest.Start(t, db.SQLite)
		s.Clock.Freeze()
		subscriber := s.Subscribe("shop", "*")
		refuseBad(subscriber, status)
		release(s, subscriber, 10)
		subscriber.Attempts(10)
		s.Publish("shop", "bad", `{}`)
		subscriber.Attempts(11)
		assert.Equal(t, slowed, subscriber.Read().Pace != nil, status)
	}
}

func TestATestEventGoesAheadOfASlowedBacklog(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Clock.Freeze()
		subscriber := s.Subscribe("shop", "*")
		subscriber.Reply(mockwebhook.Reply{Status: 429})
		s.Publish("shop", "a", `{}`)
		subscriber.Attempts(1)
		subscriber.Reply(mockwebhook.Reply{})
		for range 20 {
			s.Publish("shop", "a", `{}`)
		}
		for sent := range 2 { // While it is failing, and then while it is only slow.
			s.Clock.Advance(time.Millisecond)
			s.Send("POST", probe.NotificationRoot+"/subscription/"+subscriber.ID+"/test", s.Admin()).Is(202)
			tests := func() int { return s.Count("attempts JOIN events ON key = event_key WHERE type = 'subscription.test'") }
			for waited := 0; tests() == sent; waited++ {
				require.Less(t, waited, 4, "attempts before the test's")
				skipWaits(s)
			}
		}
	})
}

func TestALateAnswerFromAnOldAddressHoldsNothing(t *testing.T) {
	t.Parallel()
	for _, status := range []int{503, 410} {
		s := servertest.Start(t, db.SQLite)
		subscriber, moved := s.Subscribe("shop", "*"), s.NewReceiver(mockwebhook.Config{})
		subscriber.Answer(func(mockwebhook.Call) mockwebhook.Reply {
			subscriber.Change(`{"_webhook":{"_url":"` + moved.BaseURI() + `"}}`)
			return mockwebhook.Reply{Status: status, Header: http.Header{"Retry-After": {"86400"}}}
		})
		s.Publish("shop", "a", `{}`)
		assert.True(t, subscriber.Attempts(2)[0].Succeeded)
		assert.Nil(t, subscriber.Read().Pace)
	}
}

func TestAnOldReplyThatIsSentBackUndoesNoRotation(t *testing.T) {
	s := servertest.One(t)
	subscriber := s.Subscribe("shop", "*")
	s.Clock.Advance(time.Second)
	rotated := s.Send("POST", probe.NotificationRoot+"/subscription/"+subscriber.ID+"/rotate", s.Admin()).Is(200).Object()
	subscriber.Change(`{"_updatedAt":"` + subscriber.UpdatedAt.Format(time.RFC3339Nano) + `",
		"_signingSecret":"` + *subscriber.SigningSecret + `"}`).Is(200)

	s.Clock.Advance(25 * time.Hour)
	subscriber.Demand(func(c *mockwebhook.Config) { c.SigningSecret, _ = rotated["_signingSecret"].(string) })
	s.Publish("shop", "a", `{}`)
	subscriber.Received(1)
}
