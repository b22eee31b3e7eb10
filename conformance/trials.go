package conformance

import (
	"encoding/json"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/mockwebhook"
)

func try(p *probe.Probe, hook probe.Hook, request configuration.WebHookTrialRequest) configuration.WebHookTrial {
	p.Helper()
	return probe.Decode[configuration.WebHookTrial](p.Got(p.Config.TryWebHook(p.Ctx, hook.ID, request)).Is(200))
}

func failuresOf(p *probe.Probe, hook probe.Hook) []configuration.WebHookFailure {
	p.Helper()
	return probe.Decode[configuration.WebHookFailureList](p.Got(p.Config.ListWebHookFailures(p.Ctx, hook.ID)).Is(200)).Result
}

func trialRules(rule rule) {
	rule("a trial shows the call, and the token before and after", func(p *probe.Probe) {
		hook, person := p.NewHook("CUSTOMIZE_TOKEN", `{"additionalClaims":{"plan":"gold"},"removeScopes":["email"]}`), p.NewPerson()
		trial := try(p, hook, configuration.WebHookTrialRequest{ClientID: new(p.NewWebClient().ID), UserID: &person.ID})
		assert.EqualValues(p, "ACCEPTED", trial.Outcome)
		assert.JSONEq(p, string(hook.Last().Body), trial.Request.Body)
		assert.Contains(p, string(trial.JWT.Claims), hook.BaseURI())
		assert.Contains(p, trial.Reply.Body, "gold")
		assert.Contains(p, string(trial.Before), `"scope":"openid profile email"`)
		assert.NotContains(p, string(trial.Before), "gold")
		assert.Contains(p, string(trial.After), `"scope":"openid profile"`)
		assert.Contains(p, string(trial.After), `"plan":"gold"`)
	})

	rule("a trial of a hook about people needs a person, and shows their claims", func(p *probe.Probe) {
		person := p.NewPerson()
		for kind, reply := range map[configuration.WebHookType]string{
			"USER_DETAILS_CUSTOMIZATION": `{"claims":{"team":"blue"}}`, "DABP": `{"groups":[{"team":"blue"}]}`,
		} {
			hook := p.NewHook(kind, reply)
			for _, id := range []*string{nil, new(probe.Unique("nobody"))} {
				p.Got(p.Config.TryWebHook(p.Ctx, hook.ID, configuration.WebHookTrialRequest{UserID: id})).Is(400, "user_id")
			}
			trial := try(p, hook, configuration.WebHookTrialRequest{UserID: &person.ID})
			assert.Contains(p, string(trial.Before), person.Email)
			assert.Contains(p, string(trial.After), `"team":"blue"`)
		}
	})

	rule("a trial shows no usable credential, even if the hook echoes it", func(p *probe.Probe) {
		for _, authentication := range []configuration.WebHookAuthentication{"JWT", "BASIC"} {
			hook := p.AddHook("CUSTOMIZE_TOKEN", authentication)
			hook.Answer(func(call mockwebhook.Call) mockwebhook.Reply {
				echo, _ := json.Marshal(call.Header.Get("Authorization"))
				return mockwebhook.Reply{Body: `{"additionalClaims":{"echo":` + string(echo) + `}}`}
			})
			reply := p.Got(p.Config.TryWebHook(p.Ctx, hook.ID, configuration.WebHookTrialRequest{})).Is(200, "ACCEPTED", "(withheld)")
			sent := hook.Last().Header.Get("Authorization")
			reply.Lacks(sent[len(sent)-20:], probe.HookPassword)
		}
	})

	rule("a denial or a failure is a trial's result, and is not listed", func(p *probe.Probe) {
		hook := p.AddHook("CUSTOMIZE_TOKEN", "NONE")
		for status, outcome := range map[int]string{403: "DENIED", 500: "FAILED"} {
			hook.Reply(mockwebhook.Reply{Status: status})
			trial := try(p, hook, configuration.WebHookTrialRequest{})
			assert.EqualValues(p, outcome, trial.Outcome)
			assert.Equal(p, status, trial.Reply.Status)
			assert.NotEmpty(p, trial.Cause)
			assert.Empty(p, trial.After)
		}
		assert.Empty(p, failuresOf(p, hook))
	})

	rule("a hook's failures are listed with their cause, newest first", func(p *probe.Probe) {
		hook := p.NewHook("CUSTOMIZE_TOKEN", `<html>`)
		client := p.NewWebClient(probe.WithHooks(hook))
		client.ClientCredentials().Is(503)
		hook.Reply(mockwebhook.Reply{Status: 502})
		client.ClientCredentials().Is(503)
		failures := failuresOf(p, hook)
		require.Len(p, failures, 2)
		assert.Equal(p, new(502), failures[0].Status)
		assert.Contains(p, failures[1].Cause, "not a JSON object")
	})

	rule("an unknown hook has no trial and no failures", func(p *probe.Probe) {
		p.Got(p.Config.TryWebHook(p.Ctx, probe.Unique("none"), configuration.WebHookTrialRequest{})).Is(404)
		p.Got(p.Config.ListWebHookFailures(p.Ctx, probe.Unique("none"))).Is(404)
	})
}
