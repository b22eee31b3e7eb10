package guard_test

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"

	"github.com/postern-id/postern/gen/guard"
)

func ExampleHook() {
	postern := &guard.Hook{Issuer: "https://id.example.com/oauth", BaseURI: "https://billing.example.com"}
	hook := postern.Wrap(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, `{"additionalClaims":{"plan":"gold"}}`)
	}))

	reply := httptest.NewRecorder()
	hook.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/v1/customize-access-token", nil))
	fmt.Println(reply.Code, reply.Body)
	// Output: 401 there is no bearer token
}

func ExampleEvents() {
	postern := &guard.Events{SigningSecret: "whsec_dGhlIHN1YnNjcmlwdGlvbidzIG93biBzZWNyZXQ="}
	receiver := postern.Wrap(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(http.StatusNoContent)
	}))

	reply := httptest.NewRecorder()
	receiver.ServeHTTP(reply, httptest.NewRequest(http.MethodPost, "/events", nil))
	fmt.Println(reply.Code, reply.Body)
	// Output: 401 webhook-timestamp: is missing or not recent
}
