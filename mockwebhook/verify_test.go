package mockwebhook_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/mockwebhook"
)

const (
	baseURI   = "https://hooks.example.com/billing"
	validBody = `{"client":{"id":"shop"},"scopes":["orders"],"contextCustomParams":null}`
)

func newKey(t *testing.T) *ecdsa.PrivateKey {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	return key
}

func publish(t *testing.T, key *ecdsa.PrivateKey) (issuer string) {
	t.Helper()
	mux := http.NewServeMux()
	mux.HandleFunc("GET /oauth/v1/keys", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		assert.NoError(t, json.NewEncoder(w).Encode(jose.JSONWebKeySet{Keys: []jose.JSONWebKey{{Key: key.Public(), KeyID: "one"}}}))
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return server.URL + "/oauth"
}

func call(receiver http.Handler, authorization, body string) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodPost, baseURI+"/v1/customize-access-token", strings.NewReader(body))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", authorization)
	reply := httptest.NewRecorder()
	receiver.ServeHTTP(reply, request)
	return reply
}

func TestRefusesAJWTThatIsWrongInAnyOneClaim(t *testing.T) {
	key := newKey(t)
	issuer, now := publish(t, key), time.Now()
	receiver := mockwebhook.New(mockwebhook.Config{BaseURI: baseURI, Issuer: issuer, HookName: "Billing Plan"})
	bearer := func(signer *ecdsa.PrivateKey, claim string, value any) string {
		claims := jwt.MapClaims{
			"iss": issuer, "aud": baseURI, "sub": "onewelcomeAccessWebHookClient", "cid": "onewelcomeAccessWebHookClient",
			"scope": []string{"onewelcome_webhooks", "onewelcome_webhook_billing_plan"}, "jti": "AT.1", "exp": now.Add(15 * time.Minute).Unix(),
		}
		if claims[claim] = value; value == nil {
			delete(claims, claim)
		}
		token := jwt.NewWithClaims(jwt.SigningMethodES256, claims)
		token.Header["kid"] = "one"
		signed, err := token.SignedString(signer)
		require.NoError(t, err)
		return "Bearer " + signed
	}

	require.Equal(t, 204, call(receiver, bearer(key, "iat", now.Unix()), validBody).Code)
	require.Equal(t, 204, call(receiver, bearer(key, "scope", "onewelcome_webhooks onewelcome_webhook_billing_plan"), validBody).Code)

	for claim, values := range map[string][]any{
		"iss":       {nil, publish(t, key)},
		"aud":       {nil, baseURI + "/", []string{baseURI, "https://other.example"}},
		"sub":       {nil, "maya"},
		"cid":       {nil, "shop"},
		"client_id": {"shop"},
		"scope":     {nil, []string{"onewelcome_webhooks"}, []string{"onewelcome_webhook_billing_plan"}, "onewelcome_webhooks onewelcome_webhook_other"},
		"exp":       {nil, now.Add(-time.Second).Unix(), now.Add(time.Hour).Unix()},
		"iat":       {now.Add(time.Hour).Unix()},
		"nbf":       {now.Add(time.Hour).Unix()},
		"jti":       {nil, ""},
	} {
		for _, value := range values {
			reply := call(receiver, bearer(key, claim, value), validBody)
			assert.Equal(t, 401, reply.Code, "%s = %v", claim, value)
			assert.Contains(t, reply.Body.String(), claim+":")
		}
	}

	unsigned, err := jwt.New(jwt.SigningMethodNone).SignedString(jwt.UnsafeAllowNoneSignatureType)
	require.NoError(t, err)
	for _, authorization := range []string{"", "Bearer " + unsigned, bearer(newKey(t), "iat", nil)} {
		assert.Equal(t, 401, call(receiver, authorization, validBody).Code)
	}
}

func TestChecksBasicCredentialsAndTheBody(t *testing.T) {
	receiver := mockwebhook.New(mockwebhook.Config{BaseURI: baseURI, Username: "u", Password: "p"})
	const right, wrong = "Basic dTpw", "Basic dTpx"

	assert.Equal(t, 401, call(receiver, wrong, validBody).Code)
	assert.Equal(t, 400, call(receiver, right, `{"scopes":[]}`).Code)
	assert.Equal(t, 204, call(receiver, right, validBody).Code)

	calls := receiver.Calls()
	require.Len(t, calls, 3)
	require.Error(t, calls[0].Refused)
	require.ErrorContains(t, calls[1].Refused, "client")
	assert.Equal(t, "shop", calls[2].AccessToken.Client.ID)
}

func TestTakesCallsAtAnyPathAndABodyWithOnlyWhatIsRequired(t *testing.T) {
	key := newKey(t)
	issuer := publish(t, key)
	send := func(receiver http.Handler, address, audience string) int {
		token := jwt.NewWithClaims(jwt.SigningMethodES256, jwt.MapClaims{
			"iss": issuer, "aud": audience, "sub": "onewelcomeAccessWebHookClient", "cid": "onewelcomeAccessWebHookClient",
			"scope": "onewelcome_webhooks", "jti": "AT.1", "exp": time.Now().Add(time.Minute).Unix(),
		})
		token.Header["kid"] = "one"
		signed, err := token.SignedString(key)
		require.NoError(t, err)
		request := httptest.NewRequest(http.MethodPost, address+"/v1/customize-access-token",
			strings.NewReader(`{"client":{"id":"shop"},"scopes":[]}`))
		request.Header.Set("Content-Type", "application/json")
		request.Header.Set("Authorization", "Bearer "+signed)
		reply := httptest.NewRecorder()
		receiver.ServeHTTP(reply, request)
		return reply.Code
	}
	for _, base := range []string{"", "http://localhost:4000"} {
		receiver := mockwebhook.New(mockwebhook.Config{BaseURI: base, Issuer: issuer})
		assert.Equal(t, 204, send(receiver, "http://localhost:4000", "http://localhost:4000"))
		assert.Equal(t, 204, send(receiver, "http://localhost:4000/a/b", "http://localhost:4000/a/b"))
		assert.Equal(t, 401, send(receiver, "http://localhost:4000/a/b", "http://localhost:4000/a"))
	}
	assert.Equal(t, 204, send(mockwebhook.New(mockwebhook.Config{Issuer: issuer}), "http://a.example/b", "http://a.example/b/"))

	receiver := mockwebhook.New(mockwebhook.Config{})
	event := httptest.NewRequest(http.MethodPost, "/crm/events?from=postern",
		strings.NewReader(`{"type":"order.paid","timestamp":"2026-05-04T09:30:00Z","data":{}}`))
	event.Header = http.Header{
		"Content-Type": {"application/json"}, "Webhook-Id": {"1"}, "Webhook-Timestamp": {"1"}, "Webhook-Signature": {"v1,"},
	}
	receiver.ServeHTTP(httptest.NewRecorder(), event)
	require.NoError(t, receiver.Calls()[0].Refused)
	assert.Equal(t, []string{"/crm/events", "order.paid"}, []string{receiver.Calls()[0].Path, receiver.Calls()[0].Event.Type})
}

func Example() {
	receiver := mockwebhook.New(mockwebhook.Config{})
	receiver.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"plan":"gold"}}`})
	server := httptest.NewServer(receiver)
	defer server.Close()

	// Postern makes this call once server.URL is the base_uri of a hook.
	reply, err := http.Post(server.URL+"/v1/customize-access-token", "application/json",
		strings.NewReader(`{"client":{"id":"shop"},"scopes":["orders"],"contextCustomParams":null}`))
	if err != nil {
		panic(err)
	}
	defer reply.Body.Close()
	answer, _ := io.ReadAll(reply.Body)

	fmt.Println(receiver.Calls()[0].AccessToken.Scopes, string(answer))
	// Output: [orders] {"additionalClaims":{"plan":"gold"}}
}
