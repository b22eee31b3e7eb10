package postern_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/postern"
)

func Example() {
	ctx, server := context.Background(), example.Start("http")
	defer server.Stop()

	clients, err := postern.New(server.URL, postern.Config{ClientID: "admin", ClientSecret: server.Secret})
	if err != nil {
		log.Panic(err)
	}
	_, err = clients.Identity.CreateIdentityWithResponse(ctx, identity.NewIdentity{ID: "maya", Email: new("nowhere")})
	if refusal, ok := errors.AsType[*postern.Error](err); ok {
		fmt.Println(refusal.Status, refusal.Code, refusal.Fields)
	}
	// Output: 400 invalid_request [{email is not an e-mail address}]
}

func ExampleCheck() {
	ctx, server := context.Background(), example.Start("http")
	defer server.Stop()

	client, err := identity.NewClientWithResponses(server.URL,
		identity.WithRequestEditorFn(auth.Secret("admin", server.Secret)))
	if err != nil {
		log.Panic(err)
	}
	_, err = postern.Check(client.GetIdentityWithResponse(ctx, &identity.GetIdentityParams{ID: "maya"}))
	fmt.Println(err)
	// Output: 404 not_found: There is no identity with the id "maya".
}
