package probe

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/mockwebhook"
)

// The roots of the events API.
const (
	SecretsPath      = "/passportsvc/api/v1/secrets"
	NotificationRoot = "/notificationsvc/api/v1"
)

// NewMember makes an API client with some actions in one namespace.
func (p *Probe) NewMember(namespace string, actions ...configuration.Action) Client {
	p.Helper()
	return p.AddAPIClient(func(c *configuration.NewAPIClient) {
		c.Permissions = &[]configuration.Permission{{Namespace: namespace, Actions: actions}}
	})
}

// NewSecret stores a secret.
func (p *Probe) NewSecret(namespace, name, value string) notification.Secret {
	p.Helper()
	reply := p.Got(p.Events.CreateSecrets(p.Ctx, &notification.CreateSecretsParams{Nsfilter: []string{namespace}}, notification.NewSecrets{{Name: name, Value: value}}))
	return Decode[notification.SecretList](reply.Is(http.StatusCreated)).List[0]
}

// NewAuthorization makes an authorization that sends a secret with a label: a
// user name, an API key or a header's name.
func (p *Probe) NewAuthorization(kind notification.AuthorizationType, label string, secret notification.Secret) notification.Authorization {
	p.Helper()
	body := notification.NewAuthorization{Namespaces: secret.Namespaces, Name: Unique("auth"), Type: kind}
	switch named := (&notification.SecretName{Name: secret.Name}); kind {
	case "BASIC":
		body.Basic = &notification.BasicBlock{Username: &label, Password: named}
	case "HMAC":
		body.HMAC = &notification.HMACBlock{APIKey: &label, SecretKey: named}
	default:
		body.APIKey = &notification.APIKeyBlock{Header: &label, Value: named}
	}
	return Decode[notification.Authorization](p.Got(p.Events.CreateAuthorization(p.Ctx, body)).Is(http.StatusOK))
}

// AddSubscription makes the given subscription.
func (p *Probe) AddSubscription(body notification.NewSubscription) notification.Subscription {
	p.Helper()
	return Decode[notification.Subscription](p.Got(p.Events.CreateSubscription(p.Ctx, body)).Is(http.StatusOK))
}

// Subscriber is a subscription and the receiver behind it, which demands its signature.
type Subscriber struct {
	notification.Subscription
	*mockwebhook.Receiver

	probe *Probe
}

// Subscribe starts a receiver for some of a namespace's events.
func (p *Probe) Subscribe(namespace string, patterns ...string) Subscriber {
	p.Helper()
	receiver := p.NewReceiver(mockwebhook.Config{})
	created := p.AddSubscription(notification.NewSubscription{
		Namespaces: []string{namespace}, Name: Unique("sub"), Events: patterns, Webhook: notification.Webhook{URL: new(receiver.BaseURI())},
	})
	receiver.Demand(func(c *mockwebhook.Config) { c.SigningSecret = *created.SigningSecret })
	return Subscriber{Subscription: created, Receiver: receiver, probe: p}
}

// Change sends a PATCH of the subscription.
func (s Subscriber) Change(body string) Reply {
	s.probe.Helper()
	return s.probe.Send(http.MethodPatch, NotificationRoot+"/subscription/"+s.ID, s.probe.Admin(), JSON(body))
}

// Received waits for a number of calls, which must all have been accepted.
func (s Subscriber) Received(count int) []mockwebhook.Call {
	s.probe.Helper()
	ctx, cancel := context.WithTimeout(s.probe.Ctx, 30*time.Second)
	defer cancel()
	calls, err := s.Wait(ctx, count)
	require.NoError(s.probe, err, "%d of %d deliveries came", len(calls), count)
	for _, call := range calls {
		require.NoError(s.probe, call.Refused)
	}
	return calls
}

// About waits for a number of Postern's own events whose data.id is id, and returns their types in the order that they happened.
func (s Subscriber) About(id string, count int) (types []string) {
	s.probe.Helper()
	s.probe.Eventually("the events about "+id, func() bool {
		calls := slices.DeleteFunc(s.Calls(), func(call mockwebhook.Call) bool {
			var data struct{ ID string }
			return call.Event == nil || json.Unmarshal(call.Event.Data, &data) != nil || data.ID != id
		})
		slices.SortFunc(calls, func(a, b mockwebhook.Call) int { return a.Event.Timestamp.Compare(b.Event.Timestamp) })
		types = nil
		for _, call := range calls {
			types = append(types, call.Event.Type)
		}
		return len(types) >= count
	})
	return types
}

// Attempts waits until a number of attempts are listed, and returns them, newest first.
func (s Subscriber) Attempts(count int) (attempts []notification.Attempt) {
	p := s.probe
	p.Helper()
	p.Eventually("the attempts to be listed", func() bool {
		attempts = Decode[notification.AttemptList](p.Got(p.Events.ListAttempts(p.Ctx, s.ID, &notification.ListAttemptsParams{Count: new(1000)})).Is(http.StatusOK)).List
		return len(attempts) >= count
	})
	return attempts
}

// Read returns the subscription as it is now.
func (s Subscriber) Read() notification.Subscription {
	s.probe.Helper()
	return Decode[notification.Subscription](s.probe.Got(s.probe.Events.GetSubscription(s.probe.Ctx, s.ID)).Is(http.StatusOK))
}

// Publish publishes an event and returns its id.
func (p *Probe) Publish(namespace, kind, data string) string {
	p.Helper()
	reply := p.Got(p.Events.PublishEvent(p.Ctx, nil, notification.NewEvent{Namespaces: []string{namespace}, Type: kind, Data: json.RawMessage(data)}))
	return Decode[notification.Event](reply.Is(http.StatusAccepted)).ID
}
