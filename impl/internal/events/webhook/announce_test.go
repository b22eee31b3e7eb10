package webhook_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestNewsOfAFailureCausesNoMoreOfIt(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		first, second := s.Subscribe("postern", "delivery.*"), s.Subscribe("postern", "delivery.*")
		shop := s.Subscribe("shop", "*")
		for _, receiver := range []*mockwebhook.Receiver{first.Receiver, second.Receiver, shop.Receiver} {
			receiver.Reply(mockwebhook.Reply{Status: 410})
		}
		s.Publish("shop", "delivery.failed", `{}`) // An application's event of that name is no such news.
		assert.EqualValues(t, "FAILED", first.Attempts(1)[0].State)
		assert.EqualValues(t, "FAILED", second.Attempts(1)[0].State)
		assert.Equal(t, 1, s.Count("events WHERE namespace = 'postern' AND type = 'delivery.failed'"))
	})
}

func TestASubscriptionIsNotSentItsOwnBeginningOrTrouble(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		subscriber := s.Subscribe("postern", "subscription.*", "delivery.*")
		subscriber.Reply(mockwebhook.Reply{Status: 410})
		s.Got(s.Events.TestSubscription(s.Ctx, subscriber.ID)).Is(202)
		subscriber.Attempts(1)
		assert.Equal(t, 2, s.Count(`events WHERE data LIKE '%"actor":"urn:postern:server"%'`))
		assert.Equal(t, 1, s.Count("deliveries"))
	})
}
