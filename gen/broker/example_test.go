package broker_test

import (
	"context"
	"fmt"
	"log"
	"path/filepath"
	"strings"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/internal/example"
	"github.com/postern-id/postern/gen/postern"
)

func Example() {
	ctx, server := context.Background(), example.Start("https")
	defer server.Stop()

	clients, err := postern.New(server.URL, postern.Config{TLS: auth.TLS{
		CAFiles:  []string{filepath.Join(server.TLSDir, "ca.crt")},
		CertFile: filepath.Join(server.TLSDir, "client.crt"),
		KeyFile:  filepath.Join(server.TLSDir, "client.key"),
	}})
	if err != nil {
		log.Panic(err)
	}
	opened, err := clients.Broker.NewRequestWithResponse(ctx, "maya", nil)
	if err != nil {
		log.Panic(err)
	}
	// Show LoginURL to the person, then call AwaitProfile with request.Request.
	request := opened.JSON200
	fmt.Println(strings.HasPrefix(request.LoginURL, server.URL), strings.Contains(request.LoginURL, request.Request))
	// Output: true true
}
