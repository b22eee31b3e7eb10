package session_test

import (
	"context"
	"fmt"
	"log"

	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/postern"
	"github.com/postern-id/postern/gen/session"
)

func Example() {
	ctx, server := context.Background(), example.Start("http")
	defer server.Stop()

	clients, err := postern.New(server.URL, postern.Config{ClientID: "admin", ClientSecret: server.Secret})
	if err != nil {
		log.Panic(err)
	}
	// A plain text is one name, even with a comma in it.
	for _, names := range []string{session.List("staff", "ops"), "Sales, north"} {
		if _, err := clients.Session.AddGroupsWithResponse(ctx, names); err != nil {
			log.Panic(err)
		}
	}
	groups, err := clients.Session.ListGroupsWithResponse(ctx)
	if err != nil {
		log.Panic(err)
	}
	fmt.Printf("%q\n", *groups.JSON200)
	// Output: ["admins" "ops" "Sales, north" "staff"]
}
