package impl_test

import (
	"testing"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestConformance(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.ForBroker()
		for _, c := range conformance.Cases() {
			t.Run(c.API+"/"+c.Rule, func(t *testing.T) {
				t.Parallel()
				c.Run(probe.New(t, s.Target))
			})
		}
	}, servertest.BrokerAdmin(t), servertest.Settings{
		"OAUTH_JWKS_URI": "https://{addr}/oauth/v1/keys", "OAUTH_ISSUER": "https://{addr}/oauth", "OAUTH_AUDIENCE": "admin",
	})
}
