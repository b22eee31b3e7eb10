package upstream_test

import (
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// terse is a person of whom userinfo gives only the subject.
type terse struct{ claiming }

func (u terse) Userinfo([]string) ([]byte, error) { return []byte(`{"sub":"` + u.ID() + `"}`), nil }

func TestADFSGivesAProfileFromItsIDToken(t *testing.T) {
	s, provider := startWithOIDC(t, servertest.Settings{"POSTERN_UPSTREAM_ALLOW": "*"})
	person := terse{claiming{&mockoidc.MockUser{Subject: "a1"}, probe.Object{
		"upn":         "ann@corp.example",
		"unique_name": `CORP\ann`,
		"sid":         "S-1-5-21",
		"at_hash":     "x",
		"auth_time":   s.Clock.Now().Unix(),
	}}}
	signIn := func() probe.Object {
		provider.QueueUser(person)
		request := s.NewLoginRequest("ann")
		provider.Browser(s).Open(request.LoginURL).Is(200, "You are signed in")
		return request.Poll().Is(200).Object()
	}
	assert.Equal(t, probe.Object{"sub": "a1", "upn": "ann@corp.example", "unique_name": `CORP\ann`}, signIn())
	provider.QueueUser(person)
	provider.Browser(s).Open("/login").Submit("provider", "oidc").Is(200, "ann@corp.example")

	provider.Change(mockoidc.DiscoveryEndpoint, probe.Object{"userinfo_endpoint": nil})
	s.Restart()
	assert.Subset(t, signIn(), probe.Object{"upn": "ann@corp.example", "iss": provider.Issuer(), "sid": "S-1-5-21"})
}
