package signing_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/impl/internal/apps/signing"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func published(s *servertest.Server) (ids []string) {
	for _, key := range probe.Decode[configuration.SigningKeyList](s.Got(s.Config.ListSigningKeys(s.Ctx)).Is(200)).Result {
		ids = append(ids, key.Kid)
	}
	return ids
}

// revoke returns the new key's id.
func revoke(s *servertest.Server) string {
	return probe.Decode[configuration.SigningKey](s.Got(s.Config.RevokeSigningKeys(s.Ctx, published(s)[0])).Is(200)).Kid
}

// SQLite carries no signal between servers, so there the replica has only its caches' own limit.
func TestNoReplicaAcceptsAJWTOfARevokedKey(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		target := s.Target
		target.BaseURL = s.Replica().Own("")
		client, person := s.NewWebClient(probe.WithScopes("openid", "read:identity")), s.NewPerson()
		older := s.Client(s.ClientID, &s.ClientSecret).Bearer()
		s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200)
		machine, tokens := client.ClientCredentials().Tokens(), client.SignIn(person)

		accepted := func(p *probe.Probe) map[string]bool {
			c, own := p.Client(client.ID, &client.Secret), probe.Bearer(tokens.Access)
			return map[string]bool{
				"a retired key's token":   p.Got(p.Config.ListSigningKeys(p.Ctx, older)).Status != 401,
				"a machine's token":       c.Active(machine.Access),
				"a person's token":        c.Active(tokens.Access),
				"that token at userinfo":  p.UserInfo(tokens.Access).Status != 401,
				"that token at their API": p.Send("GET", "/identities?id="+person.ID, own).Status != 401,
			}
		}
		views := []*probe.Probe{probe.New(t, target), s.Probe}
		for _, view := range views {
			for what, is := range accepted(view) {
				require.True(t, is, what)
			}
		}
		kid := revoke(s)
		for _, view := range views {
			for what, is := range accepted(view) {
				assert.False(t, is, "%s on %s", what, view.BaseURL)
			}
			assert.Contains(t, view.Send("GET", "/oauth/v1/logout?id_token_hint="+tokens.ID).Header.Get("Location"), "problem=id_token_hint")
			assert.Len(t, view.Send("GET", "/oauth/v1/keys").Is(200, kid).Object()["keys"], 1)
			assert.True(t, client.Active(view.Client(client.ID, &client.Secret).ClientCredentials().Tokens().Access))
		}
	})
}

func TestRefreshTokensAndOpaqueTokensOutliveARevokedKey(t *testing.T) {
	s := servertest.One(t)
	client, opaque, person := s.NewWebClient(), s.NewWebClient(probe.Opaque), s.NewPerson()
	refresh, access := client.SignIn(person).Refresh, opaque.SignIn(person).Access
	revoke(s)
	assert.True(t, opaque.Active(access))
	assert.True(t, client.Active(client.Refresh(refresh).Tokens().Access))
}

func TestOnlyTheActiveKeysIDRevokesAndEachKeyIsRecorded(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		s.Got(s.Config.RotateSigningKey(s.Ctx)).Is(200)
		before := published(s)
		for _, id := range []string{"unknown", before[1]} {
			s.Got(s.Config.RevokeSigningKeys(s.Ctx, id)).Is(404)
		}
		require.Equal(t, before, published(s))

		kid := revoke(s)
		audit := probe.NotificationRoot + "/event?namespaces=postern&type="
		s.Send("GET", audit+"key.revoked", s.Admin()).Is(200, before[0], before[1], "client:admin").Lacks(kid)
		s.Send("GET", audit+"key.rotated", s.Admin()).Is(200, kid)
	})
}

func TestASignerThatMissedTheRevocationCannotBringItsKeyBack(t *testing.T) {
	servertest.Each(t, func(t *testing.T, s *servertest.Server) {
		keys, leaked := servertest.OpenInstallation(t, s.Settings).Keys, published(s)[0]
		other, revoked := servertest.OpenInstallation(t, s.Settings).Keys, make(chan struct{})
		go func() {
			defer close(revoked)
			_, err := other.Revoke(s.Ctx, leaked)
			assert.NoError(t, err)
		}()
		// Each token outlasts the one before, so each extends its key.
		for done, expires := false, s.Clock.Now(); !done; expires = expires.Add(time.Hour) {
			_, err := keys.Sign(s.Ctx, signing.Plain, []byte("{}"), expires)
			assert.NoError(t, err)
			select {
			case <-revoked:
				done = true
			case <-time.After(5 * time.Millisecond): // Leaves SQLite's one writer to the revocation too.
			}
		}
		assert.NotContains(t, published(s), leaked)
	})
}

func TestAHookIsNotCalledWithTheJWTOfARevokedKey(t *testing.T) {
	s := servertest.One(t)
	hook := s.NewHook("CUSTOMIZE_TOKEN", "")
	client := s.NewWebClient(probe.WithHooks(hook))
	client.ClientCredentials().Is(200)
	kid := revoke(s)
	client.ClientCredentials().Is(200)
	assert.Equal(t, kid, s.JWTHeader(strings.TrimPrefix(hook.Last().Header.Get("Authorization"), "Bearer "))["kid"])
}

func TestTheBrokerDoesNotValidatePosternsOwnJWTOfARevokedKey(t *testing.T) {
	s := servertest.One(t, servertest.Settings{
		"SVC_BASE_URI": "http://{addr}", "OAUTH_ISSUER": "http://{addr}/oauth", "OAUTH_AUDIENCE": "admin",
		"OAUTH_JWKS_URI": "http://{addr}/oauth/v1/keys", "OAUTH_ALGORITHM": "ES256",
	})
	admin := s.Client(s.ClientID, &s.ClientSecret)
	token := admin.Bearer()
	s.Send("GET", "/oauth/validate", token).Is(200)
	revoke(s)
	s.Send("GET", "/oauth/validate", token).Is(401)
	s.Send("GET", "/oauth/validate", admin.Bearer()).Is(200)
}
