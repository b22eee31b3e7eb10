package hooks_test

import (
	"context"
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/hooks"
	"github.com/postern-id/postern/mockwebhook"
)

// The client calls a hook as Postern does, which is how to test one of your own.
func Example() {
	receiver := mockwebhook.New(mockwebhook.Config{Username: "postern", Password: "secret"})
	receiver.Reply(mockwebhook.Reply{Body: `{"additionalClaims":{"plan":"gold"}}`})
	server := httptest.NewServer(receiver)

	client, err := hooks.NewClientWithResponses(server.URL, hooks.WithRequestEditorFn(auth.Secret("postern", "secret")))
	if err != nil {
		log.Fatal(err)
	}
	reply, err := client.CustomizeAccessTokenWithResponse(context.Background(), hooks.AccessTokenRequest{
		Client: hooks.Reference{ID: "shop"}, Scopes: []string{"orders"},
	})
	if err != nil {
		log.Fatal(err)
	}
	server.Close()
	fmt.Println(string(reply.Body))
	// Output: {"additionalClaims":{"plan":"gold"}}
}
