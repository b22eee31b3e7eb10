package metrics_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestTheMetricsNeedTheirScope(t *testing.T) {
	s := servertest.One(t)
	s.Send("GET", "/metrics").Is(401)
	s.Send("GET", "/metrics", s.NewAPIClient("onegini_api_config").Basic()).Is(403)
	s.Send("GET", "/metrics", s.TokenOf(servertest.AdminPerson(), "session")).Is(403)
	s.Send("GET", "/metrics", s.NewAPIClient("onegini_api_insights").Basic()).Is(200, "postern_waiting_polls 0")
}

func TestTheMetricsCountWhatHappensAndNameNobody(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		hook, person, subscriber := s.NewHook("CUSTOMIZE_TOKEN", `{}`), s.NewPerson(), s.Subscribe("shop", "*")
		client := s.NewWebClient(probe.WithHooks(hook))
		client.ClientCredentials().Is(200)
		hook.Reply(mockwebhook.Reply{Status: 500})
		client.ClientCredentials().Is(503)
		s.SignedIn(person)
		s.Got(s.Config.GetWebHook(s.Ctx, hook.ID)).Is(200)
		s.Send("GET", "/typed-by-a-stranger").Is(404)
		s.Send("STRANGE", "/typed-by-a-stranger").Is(404)
		subscriber.Reply(mockwebhook.Reply{Status: 500, Header: map[string][]string{"Retry-After": {"3600"}}})
		s.Publish("shop", "order.paid", `{}`)
		subscriber.Attempts(1)

		scrape := func() probe.Reply { return s.Send("GET", "/metrics", s.Admin()) }
		s.Eventually("the failure to count", func() bool { return strings.Contains(scrape().Body, "postern_delivery_failures_total 1\n") })
		scrape().Is(200,
			`postern_request_duration_seconds_count{operation="POST /oauth/v1/token",status="503"} 1`,
			`postern_request_duration_seconds_count{operation="GET /api/v1/configuration/web-hooks/{id}",status="200"} 1`,
			`postern_request_duration_seconds_count{operation="other",status="404"} 2`,
			`postern_hook_duration_seconds_count{outcome="ACCEPTED",type="CUSTOMIZE_TOKEN"} 1`,
			`postern_hook_duration_seconds_count{outcome="FAILED",type="CUSTOMIZE_TOKEN"} 1`,
			"postern_tokens_total 1\n", "postern_sign_ins_total 1\n", "postern_deliveries_pending 1\n", "postern_deliveries_overdue_seconds 0\n",
			"postern_mails_pending 0\n", "postern_db_connections{",
		).Lacks(hook.ID, client.ID, person.ID, subscriber.Name, "stranger", "STRANGE")

		// As if a replica had taken the delivery and hung.
		_, err := s.DB().Exec(s.Ctx, `UPDATE deliveries SET due_at = $1, leased_until = $2`, s.Clock.Now().Add(-time.Hour), s.Clock.Now().Add(time.Hour))
		s.Must(err)
		assert.Regexp(t, `postern_deliveries_overdue_seconds 36\d\d\n`, scrape().Body)
	})
}
