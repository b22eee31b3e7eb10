package broker_test

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl"
	"github.com/postern-id/postern/impl/internal/servertest"
)

const providerList = `{"providers":[{"issuerUri":"https://idp.example.com"}]}`

func TestAnUpdateCannotNameAProviderThatWouldNotBeRead(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		token := s.ForBroker().BrokerToken()
		s.Send("POST", "/settings/update", token, changes(t, servertest.StartOIDCProvider(t).Settings())).Is(200)
		for name, value := range map[string]string{
			"AUTH_PROVIDERS":      providerList,
			"AUTH_PROVIDERS_FILE": "certs/providers.json",
			"oidc-issuer-uri":     "https://idp.example.com",
			"client.cert.cn":      "LoginExtension",
		} {
			s.Send("POST", "/settings/update", token, changes(t, servertest.Settings{name: value})).Is(400, name, "not read")
		}
	}, servertest.BrokerAdmin(t))
}

// On PostgreSQL the provider is in the database, where the first look at the settings does not see it.
func TestALeftOverProviderListNeedsAProviderAtEachStartAndUpdate(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		token := s.ForBroker().BrokerToken()
		s.Send("POST", "/settings/update", token, changes(t, servertest.StartOIDCProvider(t).Settings())).Is(200)
		s.Restart(servertest.Settings{"AUTH_PROVIDERS": providerList})
		s.Send("POST", "/settings/update", token, probe.JSON(`{"OIDC_ISSUER_URI":""}`)).Is(400, "AUTH_PROVIDERS is not read")
	}, servertest.BrokerAdmin(t))
}

func TestThePasswordFormNeverAnswersForAProviderThatIsNotRead(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		environment := []string{}
		for name, value := range servertest.Installation(t, engine) {
			if name != "SVC_BASE_URI" {
				environment = append(environment, name+"="+value)
			}
		}
		envFile := filepath.Join(t.TempDir(), ".env")
		require.NoError(t, os.WriteFile(envFile, []byte("AUTH_PROVIDERS="+providerList), 0o600))
		loaded, err := impl.LoadSettings(environment, envFile)
		if engine == db.Postgres {
			require.NoError(t, err, "a provider may be saved in the database")
			_, err = impl.New(t.Context(), loaded, impl.Options{})
		}
		assert.ErrorContains(t, err, "AUTH_PROVIDERS is not read")
	})
}
