package mockwebhook_test

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/mockwebhook"
)

// The test vector that Svix publishes in its guide to verifying webhooks.
const (
	vectorSecret    = "whsec_plJ3nmyCDGBKInavdOK15jsl"
	vectorID        = "msg_loFOjxBNrRLzqYUf"
	vectorBody      = `{"event_type":"ping","data":{"success":true}}`
	vectorSignature = "v1,rAvfW3dJ/X/qxhsaXPOyyCGmRKsaKWcsNccKXlIktD0="
	vectorTime      = 1731705121
)

func TestChecksEachCredentialOfAnEvent(t *testing.T) {
	signer, err := webhooks.NewWebhook(vectorSecret)
	require.NoError(t, err)
	signature, err := signer.Sign(vectorID, time.Unix(vectorTime, 0), []byte(vectorBody))
	require.NoError(t, err)
	require.Equal(t, vectorSignature, signature, "the library that the server signs with")

	now := time.Unix(vectorTime, 0)
	receiver := mockwebhook.New(mockwebhook.Config{
		SigningSecret: vectorSecret, HMACKey: "key", HMACSecret: "secret", APIKeyHeader: "X-Key", APIKey: "value",
		Now: func() time.Time { return now },
	})
	authenticated := func(header, value string) bool {
		request := httptest.NewRequest(http.MethodPost, "/", strings.NewReader(vectorBody))
		for name, right := range map[string]string{
			"Webhook-Id": vectorID, "Webhook-Timestamp": "1731705121", "Webhook-Signature": vectorSignature, "X-Key": "value", "X-Timestamp": "1731705121",
			"Authorization": "HMAC key:uUzKju5Nszd0OZ89KjP3SdtXIKa+NX3wK3r+jbjVLw4=", // from openssl dgst -sha256 -hmac
		} {
			request.Header.Set(name, right)
		}
		request.Header.Set(header, value)
		reply := httptest.NewRecorder()
		receiver.ServeHTTP(reply, request)
		return reply.Code != http.StatusUnauthorized // The vector's body is no Postern event, so it is still refused.
	}

	assert.True(t, authenticated("Webhook-Signature", "v1,b2xk "+vectorSignature))
	for header, wrong := range map[string]string{
		"Webhook-Id": "msg_other", "Webhook-Timestamp": "1731705122", "Webhook-Signature": "v1,b2xk",
		"X-Key": "other", "X-Timestamp": "1731705122", "Authorization": "HMAC other:uUzKju5Nszd0OZ89KjP3SdtXIKa+NX3wK3r+jbjVLw4=",
	} {
		assert.False(t, authenticated(header, wrong), header)
	}
	now = now.Add(6 * time.Minute)
	assert.False(t, authenticated("X-Key", "value"), "a replay")
}
