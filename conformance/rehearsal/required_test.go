package rehearsal_test

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/go-jose/go-jose/v4"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/rehearsal"
	"github.com/postern-id/postern/openapi"
)

// choices has, for each operation with conditions between its fields, the values that those may have.
func choices(s *rehearsal.Stage) map[string]map[string][]any {
	key, err := json.Marshal(jose.JSONWebKey{Key: s.NewKey().Public()})
	s.Must(err)
	secret, address := probe.Object{"_name": s.NewSecret("ns", "key", "a value").Name}, "https://app.example/a"
	block := func(label, value string) []any {
		return []any{probe.Object{label: "X-A", value: secret}, probe.Object{label: "X-A"}, probe.Object{value: secret}}
	}
	return map[string]map[string][]any{
		"createWebHook": {"authentication_method": {"JWT", "BASIC", "NONE"}, "username": {"u"}, "password": {"p"}},
		"createWebClient": {
			"client_authentication_method": {"CLIENT_SECRET_BASIC", "PRIVATE_KEY_JWT", "PKCE", "PUBLIC"},
			"grant_types":                  {[]any{"AUTHORIZATION_CODE"}, []any{"CLIENT_CREDENTIALS"}},
			"client_secret":                {"a secret"},
			"public_jwk":                   {string(key)},
			"jwks_uri":                     {address},
			"redirect_url":                 {address},
		},
		"createAPIClient": {
			"authentication_method": {"client_secret_basic", "private_key_jwt"},
			"client_secret":         {"a secret"},
			"public_jwk":            {string(key)},
			"jwks_uri":              {address},
			"scopes":                {[]any{"onegini_api_config"}},
			"permissions":           {[]any{probe.Object{"namespace": "ns", "actions": []any{"READ"}}}},
		},
		"setTOTP": {"id": {s.NewPerson().ID}, "totp_required": {true, false}, "totp_secret": {strings.Repeat("A2", 16)}},
		"createAuthorization": {
			"_namespaces": {[]any{"ns"}},
			"_type":       {"BASIC", "HMAC", "API_KEY"},
			"_basic":      block("_username", "_password"),
			"_hmac":       block("_apiKey", "_secretKey"),
			"_apiKey":     block("_header", "_value"),
		},
		"createSubscription": {"_webhook": {probe.Object{}, probe.Object{"_url": address}}},
	}
}

func TestTheSpecsRequireJustWhatTheServerRequires(t *testing.T) {
	s, random := rehearsal.Start(probe.New(t, probe.Target{}), "http"), rand.New(rand.NewPCG(1, 4))
	all := choices(s)
	all["putTOTP"] = all["setTOTP"]
	for _, o := range conformance.Operations() {
		mediaType, _ := o.Body()
		if !o.Served() || mediaType != "application/json" {
			continue
		}
		spec, err := openapi.Load(o.API)
		require.NoError(t, err)
		var fitting, missing int
		for path, item := range spec.Paths.Map() {
			if openapi.Routes(spec, path)[0] != o.Route {
				continue
			}
			schema, fields := item.GetOperation(o.Method).RequestBody.Value.Content[mediaType].Schema.Value, all[o.OperationID]
			for range 1 + 20*len(fields) {
				sample := o.Sample()
				for _, name := range slices.Sorted(maps.Keys(fields)) {
					if slices.Contains(schema.Required, name) || random.IntN(2) == 0 {
						sample.Content.(probe.Object)[name] = fields[name][random.IntN(len(fields[name]))] //nolint:forcetypeassert // These bodies are objects.
					}
				}
				address, options := sample.Request()
				reply, fits := s.Send(o.Method, address, append(options, s.Admin())...), schema.VisitJSON(sample.Content) == nil
				if fits {
					fitting++
					assert.NotContains(t, reply.Body, "is required", "%s %v", o.OperationID, sample.Content)
				} else {
					missing++
					assert.Equal(t, 400, reply.Status, "%s %v", o.OperationID, sample.Content)
				}
			}
		}
		assert.Positive(t, fitting, o.OperationID)
		assert.Equal(t, all[o.OperationID] != nil, missing > 0, o.OperationID)
	}
}
