package main_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestDeliveriesAreLookedAtAndReplayed(t *testing.T) {
	const reply = "no\x1b[2J\u009b2J\u202e\nsuch order"
	s := servertest.One(t)
	sh, subscriber := beside(t, s), s.Subscribe("postern", "group.*")
	s.Send("PUT", "/authn/attribute/red", s.Admin()).Is(200)
	good := subscriber.Attempts(1)[0].ID
	subscriber.Reply(mockwebhook.Reply{Status: 400, Body: reply, Header: map[string][]string{"Retry-After": {"3600"}}})
	bad, _ := sh.object("subscription", "test", subscriber.Name)["_id"].(string)
	subscriber.Attempts(2)
	subscriber.Change(`{"_status":"PAUSED"}`).Is(200)

	shown := sh.run("subscription", "attempts", subscriber.Name, "--failed", "--since", "1h")
	assert.Contains(t, shown, `no\x1b[2J\u009b2J\u202e\nsuch order`)
	assert.NotContains(t, shown, good)
	encoded := sh.run("subscription", "attempts", subscriber.Name, "--event", bad, "--json")
	assert.NotRegexp(t, "[\x1b\u009b\u202e]", encoded)
	var attempts []notification.Attempt
	require.NoError(t, json.Unmarshal([]byte(encoded), &attempts))
	require.Len(t, attempts, 1)
	assert.Equal(t, reply, *attempts[0].Reply)

	assert.Regexp(t, `data.id +red`, sh.run("event", "show", good))
	assert.Contains(t, sh.run("subscription", "backlog", subscriber.Name), bad)
	assert.Contains(t, sh.exits(80, "subscription", "replay", subscriber.Name, "--since", "yesterday"), "--since")
	sh.exits(80, "subscription", "replay", subscriber.Name)
	assert.EqualValues(t, 1, sh.object("subscription", "replay", subscriber.Name, "--failed")["_count"])
	assert.EqualValues(t, 1, sh.object("subscription", "replay", subscriber.Name, "--event", bad)["_count"])
	assert.EqualValues(t, 2, sh.object("subscription", "replay", subscriber.Name, "--since", "1h")["_count"])
	assert.EqualValues(t, 2, sh.object("subscription", "backlog", subscriber.Name, "--total")["_count"])
}

func TestASigningSecretIsGivenAndRotated(t *testing.T) {
	const first, second = "whsec_Zmlyc3Qgc2lnbmluZyBzZWNyZXQh", "whsec_c2Vjb25kIHNpZ25pbmcgc2VjcmV0"
	s := servertest.One(t)
	sh, receiver := beside(t, s), s.NewReceiver(mockwebhook.Config{})
	created := sh.typing(first+"\n").run("subscription", "create", "crm", receiver.BaseURI(), "--event", "none", "--signing-secret-stdin")
	assert.NotContains(t, created, "whsec_")
	sh.typing(second).run("subscription", "update", "crm", "--signing-secret-stdin")
	third, _ := sh.object("subscription", "rotate", "crm")["_signingSecret"].(string)
	require.NotEmpty(t, third)
	for i, secret := range []string{first, second, third} {
		receiver.Demand(func(c *mockwebhook.Config) { c.SigningSecret = secret })
		sh.run("subscription", "test", "crm")
		s.Eventually("the test event", func() bool { return len(receiver.Calls()) > i })
		assert.NoError(t, receiver.Calls()[i].Refused)
	}
}
