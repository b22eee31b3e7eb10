package session_test

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/session"
)

func Example() {
	ctx, postern := context.Background(), example.Start("http")
	defer postern.Stop()

	client := example.Must(session.NewClientWithResponses(postern.URL+"/authn",
		session.WithRequestEditorFn(auth.ClientCredentials(ctx, postern.URL, "admin", postern.Secret))))

	example.Must(client.AddGroupsWithResponse(ctx, "staff"))
	example.Must(client.AddMembershipsWithResponse(ctx, "admin", "staff"))
	fmt.Println(*example.Must(client.ListMembershipsWithResponse(ctx, "admin")).JSON200)
	// Output: [admins staff]
}
