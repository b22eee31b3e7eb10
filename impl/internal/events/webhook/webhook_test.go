package webhook_test

import (
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestARetrySurvivesARestartAndIsSignedAnew(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		authorization := s.NewAuthorization("HMAC", "key", s.NewSecret("shop", "s", "the stored secret"))
		subscriber := s.Subscribe("shop", "*")
		subscriber.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
		subscriber.Demand(func(c *mockwebhook.Config) { c.HMACKey, c.HMACSecret = "key", "the stored secret" })
		subscriber.Reply(mockwebhook.Reply{Status: 503, Header: map[string][]string{"Retry-After": {"300"}}})
		s.Publish("shop", "order.paid", `{"order":1}`)
		subscriber.Attempts(1)

		s.Stop()
		subscriber.Reply(mockwebhook.Reply{Status: 200})
		s.Clock.Advance(10 * time.Minute)
		s.Restart()
		calls := subscriber.Received(2)
		assert.Equal(t, calls[0].Body, calls[1].Body)
		assert.Equal(t, calls[0].Header.Get("Webhook-Id"), calls[1].Header.Get("Webhook-Id"))
		assert.NotEqual(t, calls[0].Header.Get("Webhook-Timestamp"), calls[1].Header.Get("Webhook-Timestamp"))
		attempts := subscriber.Attempts(2)
		assert.Equal(t, []int{200, 503}, []int{*attempts[0].Status, *attempts[1].Status})

		servertest.AssertHidden(t, s.Dump()+s.Log.String(), "the stored secret", strings.TrimPrefix(*subscriber.SigningSecret, "whsec_"))
	})
}

func TestRetriesFollowTheScheduleAndFiveDaysOfFailureDisable(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("shop", "*")
		subscriber.Reply(mockwebhook.Reply{Status: 500})
		s.Publish("shop", "a", `{}`)
		for i, text := range strings.Fields("5s 5m 30m 2h 5h 10h 14h 20h 24h") {
			wait, err := time.ParseDuration(text)
			require.NoError(t, err)
			attempts := subscriber.Attempts(i + 1)
			attempt := attempts[len(attempts)-1-i]
			require.WithinRange(t, *attempt.NextAttemptAt, attempt.CreatedAt.Add(wait), s.Clock.Now().Add(wait*11/10))
			s.Clock.Advance(wait * 11 / 10)
		}
		last := subscriber.Attempts(10)[0]
		assert.Nil(t, last.NextAttemptAt)
		assert.EqualValues(t, "FAILED", last.State)
		assert.EqualValues(t, "ACTIVE", subscriber.Read().Status)

		s.Clock.Advance(40 * time.Hour)
		s.Publish("shop", "b", `{}`)
		subscriber.Attempts(11)
		assert.Contains(t, *subscriber.Read().DisabledReason, "five days")
		assert.Equal(t, 1, s.Count("events WHERE type = 'subscription.disabled' AND data LIKE '%five days%'"))
	})
}

func TestAnOldSigningSecretEndsAfterADayAndEventsAfterThirty(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("shop", "*")
		rotated, _ := s.Got(s.Events.RotateSigningSecret(s.Ctx, subscriber.ID)).Is(200).Object()["_signingSecret"].(string)
		subscriber.Demand(func(c *mockwebhook.Config) { c.SigningSecret = rotated })
		for i, signatures := range []int{2, 1} {
			s.Clock.Advance(23 * time.Hour)
			s.Publish("shop", "a", `{}`)
			assert.Len(t, strings.Fields(subscriber.Received(i + 1)[i].Header.Get("Webhook-Signature")), signatures)
			subscriber.Attempts(i + 1)
		}

		s.Clock.Advance(30*24*time.Hour - time.Hour)
		s.Restart()
		s.Eventually("the older event to go", func() bool { return s.Count("events") == 1 })
		assert.Equal(t, []int{1, 1}, []int{s.Count("deliveries"), s.Count("attempts")})
	})
}

func TestAForbiddenAddressIsRefusedAsAValue(t *testing.T) {
	s := servertest.One(t)
	subscriber := s.Subscribe("quiet", "*")
	subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
	subscriber.Change(`{"_webhook":{"_url":"https://10.1.2.3/events"}}`).Is(400, "_webhook._url", "POSTERN_OUTBOUND_ALLOW")
}

func TestNoAcknowledgedEventIsLostWhenTheProcessIsKilled(t *testing.T) {
	const events, killAt = 1000, 500
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		source := dbtest.Migrated(t, engine)
		p := servertest.StartProcess(t, servertest.InstallationOn(t, source))
		subscriber := p.Subscribe("shop", "*")

		// From halfway on the receiver hangs, so the kill cuts deliveries off and leaves others waiting.
		var seen atomic.Int32
		var delivered sync.Map
		subscriber.Answer(func(call mockwebhook.Call) mockwebhook.Reply {
			if seen.Add(1) > killAt {
				return mockwebhook.Reply{Delay: time.Hour}
			}
			delivered.Store(call.Header.Get("Webhook-Id"), true)
			return mockwebhook.Reply{}
		})
		acknowledged := make([]string, events)
		var publishing sync.WaitGroup
		for worker := range 4 {
			publishing.Go(func() {
				for i := worker; i < events; i += 4 {
					acknowledged[i] = p.Publish("shop", "order.paid", `{}`)
				}
			})
		}
		publishing.Wait()
		subscriber.Received(killAt + 1)
		p.Kill()

		seen.Store(-1 << 30)
		servertest.AgeLeases(t, source)
		p.Start()
		for _, id := range acknowledged {
			p.Eventually("the delivery of "+id, func() bool { _, ok := delivered.Load(id); return ok })
		}
	})
}

func TestEachReplacedSigningSecretHasADayOfItsOwn(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("shop", "*")
		secrets := []string{*subscriber.SigningSecret}
		for range 3 {
			s.Clock.Advance(2 * time.Hour)
			rotated := s.Got(s.Events.RotateSigningSecret(s.Ctx, subscriber.ID)).Is(200)
			secrets = append(secrets, *probe.Decode[notification.Subscription](rotated).SigningSecret)
		}
		s.Clock.Advance(19 * time.Hour)
		for i, oldest := range secrets {
			subscriber.Demand(func(c *mockwebhook.Config) { c.SigningSecret = oldest })
			s.Publish("shop", "a", `{}`)
			assert.Len(t, strings.Fields(subscriber.Received(i + 1)[i].Header.Get("Webhook-Signature")), len(secrets)-i)
			subscriber.Attempts(i + 1)
			servertest.AssertHidden(t, s.Dump(), strings.TrimPrefix(oldest, "whsec_"))
			s.Clock.Advance(2 * time.Hour)
		}
	})
}

func TestALongSecretThatTheReceiverQuotesIsNotKept(t *testing.T) {
	s := servertest.One(t)
	subscriber := s.Subscribe("shop", "*")
	authorization := s.NewAuthorization("API_KEY", "X-Key", s.NewSecret("shop", "s", strings.Repeat("secret-", 1000)))
	subscriber.Change(`{"_webhook":{"_authorization":{"_id":"` + authorization.ID + `"}}}`).Is(200)
	subscriber.Answer(func(call mockwebhook.Call) mockwebhook.Reply {
		return mockwebhook.Reply{Body: "got " + call.Header.Get("X-Key")}
	})
	s.Publish("shop", "a", `{}`)
	assert.Equal(t, "got [hidden]", *subscriber.Attempts(1)[0].Reply)
}

func TestALongReplayAndALongBacklogMissNothing(t *testing.T) {
	const copies = 10_500
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("shop", "*")
		began := s.Clock.Now()
		s.Publish("shop", "old", `{}`)
		subscriber.Attempts(1)
		subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
		_, err := s.DB().Exec(s.Ctx, `DELETE FROM events WHERE namespace <> 'shop'`)
		s.Must(err)
		s.Must(dbtest.Grow(s.Ctx, s.DB(), copies, "events", "deliveries"))
		s.Clock.Advance(time.Hour)
		between := s.Clock.Now()
		s.Publish("shop", "new", `{}`)

		replay := func(span notification.ReplayRange) int {
			return probe.Decode[notification.Replayed](s.Got(s.Events.ReplayRange(s.Ctx, subscriber.ID, span)).Is(202)).Count
		}
		assert.Equal(t, 1, replay(notification.ReplayRange{Since: between}))
		assert.Equal(t, copies+1, replay(notification.ReplayRange{Since: began, Until: &between}))
		counted := s.Got(s.Events.CountBacklog(s.Ctx, subscriber.ID)).Is(200)
		assert.Equal(t, copies+2, probe.Decode[notification.BacklogCount](counted).Count)
	})
}
