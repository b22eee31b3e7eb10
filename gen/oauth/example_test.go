package oauth_test

import (
	"context"
	"fmt"
	"log"

	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/oauth"
	"github.com/postern-id/postern/gen/postern"
)

func Example() {
	ctx, server := context.Background(), example.Start("http")
	defer server.Stop()

	clients, err := postern.New(server.URL, postern.Config{ClientID: "admin", ClientSecret: server.Secret})
	if err != nil {
		log.Panic(err)
	}
	grant := oauth.TokenRequest{GrantType: "client_credentials"}
	tokens, err := clients.OAuth.GetTokenWithFormdataBodyWithResponse(ctx, grant)
	if err != nil {
		log.Panic(err)
	}
	token := oauth.TokenReference{Token: tokens.JSON200.AccessToken}
	found, err := clients.OAuth.IntrospectWithFormdataBodyWithResponse(ctx, token)
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(tokens.JSON200.ExpiresIn, found.JSON200.Active)
	// Output: 3600 true
}
