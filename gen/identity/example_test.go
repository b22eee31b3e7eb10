package identity_test

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/identity"
	"github.com/postern-id/postern/gen/internal/example"
)

func Example() {
	ctx, postern := context.Background(), example.Start("http")
	defer postern.Stop()

	client := example.Must(identity.NewClientWithResponses(postern.URL,
		identity.WithRequestEditorFn(auth.ClientCredentials(ctx, postern.URL, "admin", postern.Secret))))

	created := example.Must(client.CreateIdentityWithResponse(ctx, identity.NewIdentity{ID: "maya", Name: new("Maya Okafor")}))
	fmt.Println(created.JSON200.Name)
	// Output: Maya Okafor
}
