package broker_test

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/postern-id/postern/gen/auth"
	"github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/gen/internal/example"
)

func Example() {
	ctx, postern := context.Background(), example.Start("https")
	defer postern.Stop()

	file := func(name string) string { return filepath.Join(postern.TLSDir, name) }
	certified := example.Must(auth.TLS{CAFiles: []string{file("ca.crt")}, CertFile: file("client.crt"), KeyFile: file("client.key")}.Client())
	client := example.Must(broker.NewClientWithResponses(postern.URL, broker.WithHTTPClient(certified)))

	// Show LoginURL to the person, then call AwaitProfile with request.Request.
	request := example.Must(client.NewRequestWithResponse(ctx, "maya", nil)).JSON200
	fmt.Println(strings.HasPrefix(request.LoginURL, postern.URL), strings.Contains(request.LoginURL, request.Request))
	// Output: true true
}
