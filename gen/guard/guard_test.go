package guard_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/guard"
	"github.com/postern-id/postern/gen/notification"
)

// The tests of mockwebhook, which checks with this package, try each claim and header.

type transport func(*http.Request) (*http.Response, error)

func (t transport) RoundTrip(r *http.Request) (*http.Response, error) { return t(r) }

func status(handler http.Handler, token string) int {
	request, reply := httptest.NewRequest(http.MethodPost, "/", nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+token)
	handler.ServeHTTP(reply, request)
	return reply.Code
}

func TestAHookTakesPosternsCallsThroughARotationAndNoOtherToken(t *testing.T) {
	s := rehearsal.Start(probe.New(t, probe.Target{}), "http")
	var fetches, ahead atomic.Int64
	var last atomic.Pointer[guard.Claims]
	var handler http.Handler
	began := time.Now()
	address := s.Serve(func(address string) http.Handler {
		handler = (&guard.Hook{
			Issuer:  s.Issuer(),
			BaseURI: address,
			Name:    "My hook",
			Now:     func() time.Time { return began.Add(25*time.Second + time.Duration(ahead.Load())) },
			HTTPClient: &http.Client{Transport: transport(func(r *http.Request) (*http.Response, error) {
				fetches.Add(1)
				return http.DefaultTransport.RoundTrip(r)
			})},
		}).Wrap(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			last.Store(guard.ClaimsOf(r.Context()))
			_, _ = io.WriteString(w, `{"additionalClaims":{"plan":"gold"}}`)
		}))
		return handler
	})
	s.Created(s.Config.CreateWebHook(s.Ctx, configuration.NewWebHook{
		ID: new("h"), Name: "My hook", Type: "CUSTOMIZE_TOKEN", BaseURI: address, AuthenticationMethod: "JWT",
	}))
	client := s.NewWebClient(func(c *probe.WebClient) { c.WebHookIDs, c.AdditionalAudiences = &[]string{"h"}, &[]string{address} })
	access := client.ClientCredentials().Tokens().Access
	assert.Equal(t, "gold", s.Claims(access)["plan"])
	assert.Equal(t, 401, status(handler, access), "an access token, even one for the hook's address")
	old := last.Load().Token

	active := probe.Decode[configuration.SigningKey](s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200))
	s.Got(s.Config.UpdateWebHook(s.Ctx, "h", configuration.WebHookChange{Username: nil, Name: new("My Hook")})).Is(204)
	client.ClientCredentials().Is(200)
	require.NotEqual(t, old, last.Load().Token)
	assert.EqualValues(t, 2, fetches.Load())

	madeUp := jwt.New(jwt.SigningMethodES256)
	for range 20 {
		madeUp.Header["kid"] = probe.Unique("kid")
		unsigned, err := madeUp.SigningString()
		require.NoError(t, err)
		assert.Equal(t, 401, status(handler, unsigned+".AAAA"))
	}
	assert.EqualValues(t, 3, fetches.Load(), "made-up ids cost Postern one request a second")

	assert.Equal(t, 200, status(handler, old))
	s.Got(s.Config.RevokeSigningKeys(s.Ctx, active.Kid)).Is(200)
	ahead.Add(int64(time.Minute))
	assert.Equal(t, 401, status(handler, old), "a minute after its key was withdrawn")
}

func TestAReceiverReadsTheEventThatPosternSigned(t *testing.T) {
	s := rehearsal.Start(probe.New(t, probe.Target{}), "http")
	var receiver atomic.Pointer[http.Handler]
	address := s.Serve(func(string) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { (*receiver.Load()).ServeHTTP(w, r) })
	})
	secret := s.AddSubscription(notification.NewSubscription{
		Namespaces: []string{"shop"}, Name: "crm", Events: []string{"order.*"}, Webhook: notification.Webhook{URL: &address},
	}).SigningSecret
	var got atomic.Pointer[[]byte]
	receiver.Store(new((&guard.Events{SigningSecret: *secret}).Wrap(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		got.Store(&body)
	}))))
	s.Publish("shop", "order.paid", `{"order":42}`)
	s.Eventually("the event", func() bool { return got.Load() != nil })
	assert.Contains(t, string(*got.Load()), `"order":42`)
}

func TestAGuardThatWasGivenNothingToCheckRefusesAll(t *testing.T) {
	open := http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	assert.Equal(t, 401, status((&guard.Hook{}).Wrap(open), "x"))
	assert.Equal(t, 401, status((&guard.Events{}).Wrap(open), "x"))
	assert.ErrorContains(t, (&guard.Events{SigningSecret: "whsec_"}).Verify(nil, nil), "signing secret")
}
