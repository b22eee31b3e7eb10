package configuration_test

import (
	"context"
	"fmt"
	"log"

	"github.com/postern-id/postern/gen/configuration"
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
	_, err = clients.Configuration.CreateWebHookWithResponse(ctx, configuration.NewWebHook{
		ID:                   new("billing"),
		Name:                 "Billing plan",
		Type:                 "CUSTOMIZE_TOKEN",
		BaseURI:              "https://billing.example/hooks",
		AuthenticationMethod: "JWT",
	})
	if err != nil {
		log.Panic(err)
	}
	hook, err := clients.Configuration.GetWebHookWithResponse(ctx, "billing")
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(hook.JSON200.Name)
	// Output: Billing plan
}
