package notification_test

import (
	"context"
	"fmt"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/notification"
)

func Example() {
	ctx, postern := context.Background(), example.Start("http")
	defer postern.Stop()

	client := example.Must(notification.NewClientWithResponses(postern.URL,
		notification.WithRequestEditorFn(auth.Secret("admin", postern.Secret))))

	published := example.Must(client.PublishEventWithResponse(ctx, nil, notification.NewEvent{
		Namespaces: []string{"shop"}, Type: "order.paid", Data: []byte(`{"order":42}`),
	}))
	fmt.Println(published.Status(), published.JSON202.Type)
	// Output: 202 Accepted order.paid
}
