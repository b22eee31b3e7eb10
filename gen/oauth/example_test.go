package oauth_test

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/oauth"
)

func Example() {
	ctx, postern := context.Background(), example.Start("http")
	defer postern.Stop()

	client := example.Must(oauth.NewClientWithResponses(postern.URL+"/oauth",
		oauth.WithRequestEditorFn(auth.Secret("admin", postern.Secret))))

	tokens := example.Must(client.GetTokenWithFormdataBodyWithResponse(ctx, oauth.GetTokenFormdataRequestBody{GrantType: "client_credentials"})).JSON200
	found := example.Must(client.IntrospectWithFormdataBodyWithResponse(ctx, oauth.IntrospectFormdataRequestBody{Token: tokens.AccessToken})).JSON200
	fmt.Println(tokens.ExpiresIn, found.Active)
	// Output: 3600 true
}
