package conformance

import (
	"net/http"
	"slices"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/mockwebhook"
)

func paceRules(must rule) {
	must("429, 502, 503 and 504 hold back the whole subscription, until something is replayed", func(p *probe.Probe) {
		for _, status := range []int{429, 502, 503, 504, 500} {
			space := probe.Unique("ns")
			refusing, witness := p.Subscribe(space, "*"), p.Subscribe(space, "*")
			refusing.Reply(mockwebhook.Reply{Status: status, Header: http.Header{"Retry-After": {"3600"}}})
			first := p.Publish(space, "first", `{}`)
			refused := refusing.Attempts(1)[0]
			refusing.Reply(mockwebhook.Reply{})
			pace := refusing.Read().Pace
			p.Publish(space, "second", `{}`)
			if status == 500 {
				assert.Nil(p, pace, "any other failure is about its own event")
				refusing.Received(2)
				continue
			}
			require.NotNil(p, pace, strconv.Itoa(status))
			require.NotNil(p, pace.HeldUntil)
			assert.WithinRange(p, *pace.HeldUntil, refused.CreatedAt.Add(time.Hour), refused.CreatedAt.Add(2*time.Hour))
			witness.Attempts(2)
			assert.Len(p, refusing.Calls(), 1)
			refusing.Change(p.Got(p.Events.GetSubscription(p.Ctx, refusing.ID)).Is(200, "_pace").Body).Is(200, "_pace")

			p.Got(p.Events.ReplayDelivery(p.Ctx, refusing.ID, first)).Is(202)
			refusing.Received(2)
		}
	})

	must("a request that hangs holds up no other of its subscription", func(p *probe.Probe) {
		const events = 40 // More than are sent at once.
		space := probe.Unique("ns")
		subscriber := p.Subscribe(space, "*")
		subscriber.Change(`{"_status":"PAUSED"}`).Is(200)
		var seen atomic.Int32
		over := make(chan struct{})
		defer close(over)
		subscriber.Answer(func(mockwebhook.Call) mockwebhook.Reply {
			if seen.Add(1) == 1 {
				<-over
			}
			return mockwebhook.Reply{}
		})
		for range events {
			p.Publish(space, "a", `{}`)
		}
		subscriber.Change(`{"_status":"ACTIVE"}`).Is(200)
		attempts := subscriber.Attempts(events - 1)
		failed := func(a notification.Attempt) bool { return !a.Succeeded }
		assert.Equal(p, -1, slices.IndexFunc(attempts, failed), "the others are recorded before that one is given up")
	})
}
