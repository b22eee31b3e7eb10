package resilience

import (
	"context"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func soaking() bool { return os.Getenv("POSTERN_SOAK") != "" }

// effort picks between the quick and the long form of a test.
func effort(quick, long int) int {
	if soaking() {
		return long
	}
	return quick
}

// clientPair names the files of the client certificate that an installation has made for the broker.
func clientPair(installation servertest.Settings) (certFile, keyFile string) {
	dir := filepath.Join(installation["POSTERN_DATA_DIR"], "tls")
	return filepath.Join(dir, "client.crt"), filepath.Join(dir, "client.key")
}

const formType = "application/x-www-form-urlencoded"

// payload sends a body as JSON if it starts with a bracket, and otherwise as a form.
func payload(body string) probe.Option {
	switch {
	case body == "":
		return probe.Header("Content-Type", "")
	case strings.IndexAny(body, "{[") == 0:
		return probe.JSON(body)
	}
	return probe.Body(formType, body)
}

// try is for a request that may get no answer, which a probe would take for a failure.
func try(client *http.Client, method, address string, options ...probe.Option) (status int, body string, err error) {
	request, err := http.NewRequestWithContext(context.Background(), method, address, nil)
	if err != nil {
		return 0, "", err
	}
	for _, option := range options {
		if err := option(request.Context(), request); err != nil {
			return 0, "", err
		}
	}
	response, err := client.Do(request)
	if err != nil {
		return 0, "", err
	}
	defer response.Body.Close()
	read, err := io.ReadAll(response.Body)
	return response.StatusCode, string(read), err
}
