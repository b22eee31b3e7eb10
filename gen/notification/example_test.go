package notification_test

import (
	"context"
	"fmt"
	"log"

	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/notification"
	"github.com/postern-id/postern/gen/postern"
)

func Example() {
	ctx, server := context.Background(), example.Start("http")
	defer server.Stop()

	clients, err := postern.New(server.URL, postern.Config{ClientID: "admin", ClientSecret: server.Secret})
	if err != nil {
		log.Panic(err)
	}
	published, err := clients.Notification.PublishEventWithResponse(ctx, nil, notification.NewEvent{
		Namespaces: []string{"shop"},
		Type:       "order.paid",
		Data:       []byte(`{"order":42}`),
	})
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(published.Status(), published.JSON202.Type)
	// Output: 202 Accepted order.paid
}
