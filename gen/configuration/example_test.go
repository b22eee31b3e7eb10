package configuration_test

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/configuration"
	"github.com/postern-id/postern/gen/internal/example"
)

func Example() {
	ctx, postern := context.Background(), example.Start("http")
	defer postern.Stop()

	client := example.Must(configuration.NewClientWithResponses(postern.URL+"/api/v1/configuration",
		configuration.WithRequestEditorFn(auth.Secret("admin", postern.Secret))))

	created := example.Must(client.CreateWebHookWithResponse(ctx, configuration.NewWebHook{
		ID: new("billing"), Name: "Billing plan", Type: "CUSTOMIZE_TOKEN",
		BaseURI: "https://billing.example/hooks", AuthenticationMethod: "JWT",
	}))
	fmt.Println(created.Status())
	fmt.Println(example.Must(client.GetWebHookWithResponse(ctx, "billing")).JSON200.Name)
	// Output:
	// 201 Created
	// Billing plan
}
