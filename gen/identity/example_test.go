package identity_test

import (
	"context"
	"fmt"
	"log"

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
	maya := identity.NewIdentity{ID: "maya", Name: new("Maya Okafor")}
	created, err := clients.Identity.CreateIdentityWithResponse(ctx, maya)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(created.JSON200.Name)
	// Output: Maya Okafor
}
