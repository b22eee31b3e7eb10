package issuer_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestTheHookJWTIsReusedUntilNearItsEndOrAChange(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		hook := s.NewHook("CUSTOMIZE_TOKEN", "")
		client := s.NewWebClient(probe.WithHooks(hook))
		next := func() string {
			client.ClientCredentials().Is(200)
			return hook.Last().JWT.ID
		}
		first := next()
		s.Clock.Advance(12 * time.Minute)
		assert.Equal(t, first, next())
		s.Clock.Advance(2 * time.Minute)
		second := next()
		assert.NotEqual(t, first, second)
		s.Got(s.Config.UpdateWebHook(s.Ctx, hook.ID, configuration.WebHookChange{Name: new("MY TEST HOOK")})).Is(204)
		assert.NotEqual(t, second, next())
	})
}

func TestTheHookScopeIsAnArrayOrAString(t *testing.T) {
	s := servertest.One(t)
	hook := s.NewHook("CUSTOMIZE_TOKEN", "")
	client := s.NewWebClient(probe.WithHooks(hook))
	client.ClientCredentials().Is(200)
	assert.Equal(t, []any{"onewelcome_webhooks", "onewelcome_webhook_my_test_hook"}, s.Claims(hook.Last().JWT.Token)["scope"])

	s.Restart(servertest.Settings{"POSTERN_HOOK_SCOPE_FORMAT": "string"})
	client.ClientCredentials().Is(200)
	assert.Equal(t, "onewelcome_webhooks onewelcome_webhook_my_test_hook", s.Claims(hook.Last().JWT.Token)["scope"])
}

func TestASlowHookMeansNoTokenAndSpendsNothing(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"POSTERN_REFRESH_GRACE": "0s"})
	hook := s.AddHook("CUSTOMIZE_TOKEN", "NONE")
	client := s.NewWebClient(probe.WithHooks(hook))
	tokens := client.SignIn(s.NewPerson())

	s.Restart(servertest.Settings{"POSTERN_HOOK_TIMEOUT": "20ms"})
	hook.Reply(mockwebhook.Reply{Delay: time.Hour})
	client.Refresh(tokens.Refresh).Is(503, "temporarily_unavailable")
	assert.Contains(t, s.Log.String(), "no reply in time")

	s.Got(s.Config.DeleteWebHook(s.Ctx, hook.ID)).Is(204)
	client.Refresh(tokens.Refresh).Is(200)
	client.Refresh(tokens.Refresh).Is(400)
}

func TestTheLogNamesTheHookItsStatusAndTheFault(t *testing.T) {
	s := servertest.One(t)
	hook := s.NewHook("USER_DETAILS_CUSTOMIZATION", `{"name":"No wrapper"}`)
	flow := s.NewWebClient(probe.WithHooks(hook)).NewFlow()
	reply := flow.Exchange(flow.Code(s.NewBrowser().Open(flow.URL).SignIn(s.NewPerson()))).Is(503)
	assert.Regexp(t, "hook="+hook.ID+`.* status=200 fault=.*claims.* request_id=`+reply.Header.Get("X-Request-Id"), s.Log.String())
}

func TestAPublicServerRefusesHooksOnLoopback(t *testing.T) {
	s := servertest.One(t)
	hook := s.AddHook("CUSTOMIZE_TOKEN", "NONE")
	client := s.NewWebClient(probe.WithHooks(hook))
	client.ClientCredentials().Is(200)

	s.Restart(servertest.Settings{"SVC_BASE_URI": "https://id.example.com"})
	client.ClientCredentials().Is(503)
	assert.Len(t, hook.Calls(), 1)
	s.Got(s.Config.UpdateWebHook(s.Ctx, hook.ID, configuration.WebHookChange{BaseURI: new(hook.BaseURI())})).Is(400, "POSTERN_OUTBOUND_ALLOW")

	s.Restart(servertest.Settings{"POSTERN_OUTBOUND_ALLOW": "127.0.0.1"})
	client.ClientCredentials().Is(200)
}
