package servertest

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Chromium is a real browser. With POSTERN_SCREENSHOTS set to a folder, Look
// saves each page there, wide and narrow, light and dark.
type Chromium struct {
	t   *testing.T
	ctx context.Context //nolint:containedctx // chromedp keeps the browser in it.
}

// oneBrowser keeps parallel tests from starving each other's browsers.
var oneBrowser sync.Mutex

// NeedsEverything skips a test outside make test-all.
func NeedsEverything(t *testing.T) {
	t.Helper()
	if os.Getenv("POSTERN_TEST_ALL") == "" {
		t.Skip("runs in make test-all")
	}
}

// OpenChromium starts a browser with a new profile. Outside make test-all it skips the test.
func OpenChromium(t *testing.T) *Chromium {
	t.Helper()
	NeedsEverything(t)
	oneBrowser.Lock()
	t.Cleanup(oneBrowser.Unlock)
	// The defaults also turn off background networking.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU, chromedp.IgnoreCertErrors,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.*, EXCLUDE localhost"),
		chromedp.WSURLReadTimeout(2*time.Minute))
	if path, err := exec.LookPath("chromium"); err == nil {
		options = append(options, chromedp.ExecPath(path))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, giveUp := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, stop := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	t.Cleanup(func() {
		closeTab()
		stop()
		giveUp()
	})
	return &Chromium{t: t, ctx: ctx}
}

// Do runs actions.
func (c *Chromium) Do(actions ...chromedp.Action[chromedp.Void]) {
	c.t.Helper()
	require.NoError(c.t, chromedp.Do(c.ctx, actions...))
}

// Get runs an action that has a result.
func Get[T any](c *Chromium, action chromedp.Action[T]) T {
	c.t.Helper()
	result, err := chromedp.Run(c.ctx, action)
	require.NoError(c.t, err)
	return result
}

// Open goes to an address.
func (c *Chromium) Open(address string) {
	c.t.Helper()
	c.Do(chromedp.Navigate(address))
}

// Fill types into inputs, given as name and value pairs.
func (c *Chromium) Fill(pairs ...string) {
	c.t.Helper()
	for i := 0; i+1 < len(pairs); i += 2 {
		input := `[name="` + pairs[i] + `"]:not([type=hidden])`
		require.True(c.t, c.has(input), "an input %s on this page: %s", pairs[i], c.Text())
		Get(c, chromedp.Evaluate[string](`document.querySelector('`+input+`').value = ''`))
		c.Do(chromedp.SendKeys(chromedp.CSS(input), pairs[i+1]))
	}
}

func (c *Chromium) has(selector string) bool {
	c.t.Helper()
	return Get(c, chromedp.Evaluate[bool](`document.querySelector('`+selector+`') !== null`))
}

// Press clicks the button or link with a text, and waits for the page that follows.
func (c *Chromium) Press(text string) {
	c.t.Helper()
	require.Contains(c.t, c.Text(), text)
	c.Follow(chromedp.Click(`(//button|//a)[normalize-space()="` + text + `"]`))
}

// Follow runs an action, and waits for the page that follows.
func (c *Chromium) Follow(action chromedp.Action[chromedp.Void]) {
	c.t.Helper()
	_, err := chromedp.RunResponse(c.ctx, action)
	require.NoError(c.t, err)
}

// Mark notes the page, for HasLeft.
func (c *Chromium) Mark() {
	c.t.Helper()
	Get(c, chromedp.Evaluate[bool](`window.marked = true`))
}

// HasLeft reports whether another page has loaded since Mark. Between two pages there is nothing to ask.
func (c *Chromium) HasLeft() bool {
	left, err := chromedp.Run(c.ctx, chromedp.Evaluate[bool](`!window.marked && document.readyState === 'complete'`))
	return err == nil && left
}

// Text is what the page says.
func (c *Chromium) Text() string {
	c.t.Helper()
	return Get(c, chromedp.Evaluate[string](`document.body.innerText`))
}

// Location is the page's address.
func (c *Chromium) Location() string {
	c.t.Helper()
	return Get(c, chromedp.Location())
}

// Look checks that one of Postern's pages says each text, has its style and a
// label on each input, and fits a phone.
func (c *Chromium) Look(name string, texts ...string) {
	c.t.Helper()
	for _, text := range texts {
		require.Contains(c.t, c.Text(), text, "the page %s", name)
	}
	styled := Get(c, chromedp.Evaluate[bool](`getComputedStyle(document.body).margin === '0px'`))
	assert.True(c.t, styled, "%s has its style", name)
	assert.Empty(c.t, Get(c, chromedp.Evaluate[[]string](
		`[...document.querySelectorAll('input:not([type=hidden]), select, textarea')]`+
			`.filter(i => !i.labels.length && !i.ariaLabel).map(i => i.name)`,
	)), "inputs without a label on %s", name)

	c.Do(chromedp.EmulateViewport(360, 720))
	width := Get(c, chromedp.Evaluate[int](`document.documentElement.scrollWidth`))
	assert.LessOrEqual(c.t, width, 360, "the width of %s on a phone", name)
	c.save(name + "-narrow")
	c.Do(chromedp.EmulateViewport(1200, 760))
	c.save(name + "-wide")
}

func (c *Chromium) save(name string) {
	c.t.Helper()
	dir := os.Getenv("POSTERN_SCREENSHOTS")
	if dir == "" {
		return
	}
	for _, scheme := range []string{"dark", "light"} {
		_, err := chromedp.Call(c.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
		})
		require.NoError(c.t, err)
		picture := Get(c, chromedp.FullScreenshot(100))
		require.NoError(c.t, os.WriteFile(filepath.Join(dir, name+"-"+scheme+".png"), picture, 0o600))
	}
}
