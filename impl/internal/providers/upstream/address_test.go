package upstream_test

import (
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestAnAddressThatEntraDoubtsOpensNoDomainAndIsNotVerified(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	provider.Change(mockoidc.UserinfoEndpoint, probe.Object{"email_verified": true})
	client := s.NewWebClient(probe.WithScopes("openid", "email"))
	signIn := func(proven any) (probe.Flow, probe.Page) {
		queueClaims(provider, probe.Object{"xms_edov": proven})
		flow := client.NewFlow()
		return flow, provider.Browser(s).Open(flow.URL).Submit("provider", "oidc")
	}
	verified := func(flow probe.Flow, page probe.Page) any { return s.Claims(flow.Finish(page).ID)["email_verified"] }

	_, refused := signIn(false)
	refused.Is(403, "not allowed")
	assert.Equal(t, true, verified(signIn(true)))

	s.Restart(servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "group:engineering"})
	flow, page := signIn(false)
	tokens := flow.Finish(page)
	assert.NotContains(t, s.Claims(tokens.ID), "email")

	s.Restart(servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "example.com"})
	assert.False(t, client.Active(tokens.Refresh), "the address does not keep them in either")
}
