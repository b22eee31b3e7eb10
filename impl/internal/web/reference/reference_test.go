package reference_test

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/openapi"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func TestTheSpecsAndTheViewerAreServedToAnyone(t *testing.T) {
	s := servertest.One(t)
	for _, name := range openapi.Names() {
		spec, err := openapi.Files.ReadFile(name + ".yaml")
		require.NoError(t, err)
		assert.Equal(t, string(spec), s.Send("GET", "/openapi/"+name+".yaml").Is(200).Body)
	}
	s.Send("GET", "/docs?api=https://elsewhere.example/spec").Is(404)
	for _, encoding := range []string{"", "identity"} {
		s.Send("GET", "/docs/swagger-ui.css", probe.Header("Accept-Encoding", encoding)).Is(200, ".swagger-ui")
	}
}

func TestChromiumReadsAndTriesAnAPIUnderAPathPrefix(t *testing.T) {
	s := servertest.One(t, servertest.Settings{"SVC_BASE_URI": "https://{addr}/id"})
	browser := servertest.OpenChromium(t)
	says := func(text string) { s.Eventually(text, func() bool { return strings.Contains(browser.Text(), text) }) }
	browser.Open(s.URL("/docs"))
	says("Try a web hook")
	browser.Look("docs")

	browser.Press("oauth")
	browser.Do(chromedp.Click(chromedp.CSS(`[data-path="/v1/keys"]`)), chromedp.Click(chromedp.CSS(".try-out__btn")), chromedp.Click(chromedp.CSS(".execute")))
	says(s.URL("/oauth/v1/keys"))
	says("P-256")
	browser.Look("docs-tried")
}
