package conformance

import (
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"strings"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/mockwebhook"
)

func ownSigningSecret() string {
	return "whsec_" + base64.StdEncoding.EncodeToString([]byte(rand.Text()))
}

// signedWith checks that a call has one signature for each secret, and no other.
func signedWith(p *probe.Probe, call mockwebhook.Call, secrets ...string) {
	p.Helper()
	assert.Len(p, strings.Fields(call.Header.Get("Webhook-Signature")), len(secrets))
	for _, secret := range secrets {
		verifier, err := webhooks.NewWebhook(secret)
		p.Must(err)
		assert.NoError(p, verifier.Verify(call.Body, call.Header))
	}
}

func signingRules(must rule) {
	must("a signing secret can be given, and another replaces it as a rotation does", func(p *probe.Probe) {
		first, second := ownSigningSecret(), ownSigningSecret()
		receiver := p.NewReceiver(mockwebhook.Config{})
		body := idleSubscription(probe.Unique("ns"))
		body.Status, body.Webhook.URL = nil, new(receiver.BaseURI())
		body.SigningSecret.Set(first)
		id := p.AddSubscription(body).ID
		for i, step := range []struct {
			given   string
			signing []string
		}{
			{first, []string{first}},
			{"", []string{first}},
			{strings.Trim(strings.TrimPrefix(second, "whsec_"), "="), []string{second, first}},
		} {
			asAdmin(p, "PATCH", subscriptionPath+"/"+id, `{"_signingSecret":"`+step.given+`"}`).Is(200).Lacks("_signingSecret")
			p.Got(p.Events.TestSubscription(p.Ctx, id)).Is(202)
			p.Eventually("the test event", func() bool { return len(receiver.Calls()) > i })
			signedWith(p, receiver.Calls()[i], step.signing...)
		}
	})

	must("a signing secret that is malformed or short is refused, and is not repeated", func(p *probe.Probe) {
		body := idleSubscription(probe.Unique("ns"))
		object := subscriptionPath + "/" + p.AddSubscription(body).ID
		body.Name = probe.Unique("sub")
		for _, wrong := range []string{"whsec_not base64!", "whsec_c2hvcnQ=", "whsec_" + strings.Repeat("A", 200)} {
			body.SigningSecret.Set(wrong)
			for _, reply := range []probe.Reply{
				p.Got(p.Events.CreateSubscription(p.Ctx, body)),
				asAdmin(p, "PATCH", object, `{"_description":"changed","_signingSecret":"`+wrong+`"}`),
			} {
				configError(p, reply.Lacks(wrong), 400, "invalid_request", "_signingSecret")
			}
		}
		assert.Equal(p, 1, total(p.Send("GET", subscriptionPath+"?namespaces="+body.Namespaces[0], p.Admin()).Lacks("changed")))
	})

	must("a repeated rotation leaves every secret of the day signing, up to a limit", func(p *probe.Probe) {
		subscriber := p.Subscribe(probe.Unique("ns"), "never")
		secrets := []string{*subscriber.SigningSecret}
		for range 32 {
			rotated := p.Got(p.Events.RotateSigningSecret(p.Ctx, subscriber.ID)).Is(http.StatusOK)
			secrets = append(secrets, *probe.Decode[notification.Subscription](rotated).SigningSecret)
		}
		p.Got(p.Events.RotateSigningSecret(p.Ctx, subscriber.ID)).Is(409, "32")
		p.Got(p.Events.TestSubscription(p.Ctx, subscriber.ID)).Is(202)
		signedWith(p, subscriber.Received(1)[0], secrets...)
	})
}
