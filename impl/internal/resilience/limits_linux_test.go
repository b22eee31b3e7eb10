package resilience

import (
	"bytes"
	"compress/flate"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/servertest"
	"github.com/postern-id/postern/mockwebhook"
)

// memoryCap is for all that the process may write to. Past it, Go's runtime dies.
const memoryCap = 512 << 20

func startCapped(t *testing.T, settings ...servertest.Settings) *servertest.Process {
	t.Parallel()
	// Each thread costs address space, so the cap must not depend on the machine.
	p := servertest.StartProcess(t, append(settings, servertest.Installation(t, db.SQLite), servertest.Settings{"GOMAXPROCS": "2"})...)
	limit(t, p, unix.RLIMIT_DATA, memoryCap)
	return p
}

// deflated returns a stream that inflates to some MiB of spaces.
func deflated(t *testing.T, mebibytes int) string {
	var block, end bytes.Buffer
	writer, err := flate.NewWriter(&block, flate.BestCompression)
	require.NoError(t, err)
	_, err = writer.Write(bytes.Repeat([]byte(" "), 1<<20))
	require.NoError(t, err)
	require.NoError(t, writer.Flush())
	writer.Reset(&end)
	require.NoError(t, writer.Close())
	return base64.StdEncoding.EncodeToString(append(bytes.Repeat(block.Bytes(), mebibytes), end.Bytes()...))
}

func TestEachLimitIsRefusedUnderAMemoryCapAndChangesNothing(t *testing.T) {
	p := startCapped(t, servertest.StartSAMLProvider(t).Settings())
	long := strings.Repeat
	hook := p.AddHook("CUSTOMIZE_TOKEN", "NONE")
	hook.Reply(mockwebhook.Reply{Body: `{"a":"` + long("a", 4<<20) + `"}`})
	hooked := p.NewWebClient(probe.WithHooks(hook))
	bomb := func(field string, mebibytes int) string { return probe.Values(field, deflated(t, mebibytes)).Encode() }
	history := func() string { return p.Send("GET", events+"/event?namespaces=postern,shop", p.Admin()).Is(200).Body }
	before := history()
	var unknownFields strings.Builder
	for i := range 100_000 {
		fmt.Fprintf(&unknownFields, `"%x":1,`, i+0x10)
	}

	for _, c := range []struct {
		what, line, body string
		status           int
		names            string
	}{
		{"JSON nesting", "POST /identities", long("[", 1<<20), 400, "64 levels"},
		{"the most values that fit a body", "POST /identities", `{"x":[` + long("{},", 340_000) + `{}]}`, 400, "id"},
		{"the most wrong values that fit a body", "POST " + config + "/api-clients", `{"scopes":[` + long("1,", 500_000) + `1]}`, 400, "10000 values"},
		{"the most unknown fields that fit a body", "POST " + config + "/api-clients", "{" + unknownFields.String() + `"a":1}`, 400, "10000 values"},
		{"an id", "POST /identities", `{"id":"` + long("a", 256) + `"}`, 400, "255"},
		{"a name", "POST /identities", `{"id":"a","name":"` + long("a", 256) + `"}`, 400, "255"},
		{"an e-mail address", "POST /identities", `{"id":"a","email":"` + long("a", 244) + `@example.com"}`, 400, "255"},
		{"a password", "POST /identities", `{"id":"a","password":"` + long("é", 513) + `"}`, 400, "1024"},
		{"a URL", "GET /authn/preauth?referrer=/" + long("a", 4096), "", 400, "4096"},
		{"an event", "POST " + events + "/event", `{"_namespaces":["shop"],"_type":"a.b","_data":{"a":"` + long("a", 256<<10) + `"}}`, 413, "256 KiB"},
		{"a compressed SAML request in a query", "GET /saml/slo?" + bomb("SAMLRequest", 30), "", 400, ""},
		{"a compressed SAML request in a form", "POST /saml/slo", bomb("SAMLRequest", 600), 400, ""},
		{"a compressed SAML response", "POST /saml/sso", bomb("SAMLResponse", 600), 400, ""},
		{"a SAML request of many elements", "POST /saml/slo", probe.Values("SAMLRequest", base64.StdEncoding.EncodeToString([]byte("<a>"+long("<b/>", 130_000)+"</a>"))).Encode(), 400, ""},
		{"a deeply nested SAML request", "POST /saml/slo", probe.Values("SAMLRequest", base64.StdEncoding.EncodeToString([]byte(long("<a>", 70_000)+long("</a>", 70_000)))).Encode(), 400, ""},
	} {
		method, path, _ := strings.Cut(c.line, " ")
		atOnce(effort(2, 4), func() {
			status, body, err := try(p.HTTP, method, p.URL(path), p.Admin(), payload(c.body))
			if assert.NoError(t, err, c.what) && assert.Equal(t, c.status, status, "%s: %.300s", c.what, body) {
				assert.Contains(t, body, c.names, c.what)
				assert.Less(t, len(body), 64<<10, "the size of the answer to %s", c.what)
			}
		})
		p.Send("GET", "/readyz").Is(200)
	}
	atOnce(16, func() { hooked.ClientCredentials().Lacks("access_token") })

	for head, want := range map[string]string{
		"GET /healthz HTTP/1.1\r\nHost: a\r\nX-Long: " + long("a", 64<<10):                                               "431",
		"POST /oauth/v1/token HTTP/1.1\r\nHost: a\r\nContent-Length: 9999999999\r\n\r\n":                                 "413",
		"POST /authn/session HTTP/1.1\r\nHost: a\r\nTransfer-Encoding: chunked\r\n\r\nffffffff\r\n" + long("a", 1<<20+1): "413",
	} {
		atOnce(16, func() {
			statusLine := make([]byte, len("HTTP/1.1 200"))
			_, err := io.ReadFull(begin(t, p, head), statusLine)
			assert.NoError(t, err)
			assert.Equal(t, "HTTP/1.1 "+want, string(statusLine), "%.80q", head)
		})
	}
	assert.Equal(t, before, history())
}

func atOnce(times int, do func()) {
	var running sync.WaitGroup
	for range times {
		running.Go(do)
	}
	running.Wait()
}

// begin sends the start of a request and leaves its connection open.
func begin(t *testing.T, p *servertest.Process, start string) net.Conn {
	conn, err := tls.Dial("tcp", p.Addr, p.TLS)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	require.NoError(t, conn.SetDeadline(time.Now().Add(90*time.Second)))
	_, err = io.WriteString(conn, start)
	require.NoError(t, err)
	return conn
}

// The server's deadlines are on the machine's clock, so only the long form waits out that of a body.
func TestSlowClientsHoldNobodyUpAndAreCutOff(t *testing.T) {
	p := startCapped(t)
	var slowHeads, slowBodies []net.Conn
	for range effort(50, 300) {
		silent, err := net.Dial("tcp", p.Addr)
		require.NoError(t, err)
		t.Cleanup(func() { _ = silent.Close() })
		require.NoError(t, silent.SetDeadline(time.Now().Add(90*time.Second)))
		slowHeads = append(slowHeads, silent, begin(t, p, "GET /healthz HTTP/1.1\r\nHost: a\r\n"))
		slowBodies = append(slowBodies, begin(t, p, "POST /authn/session HTTP/1.1\r\nHost: a\r\nContent-Length: 1000000\r\n\r\nusername=a"))
	}
	p.SignedIn(servertest.AdminPerson()).Session().Is(http.StatusOK)

	if soaking() {
		slowHeads = append(slowHeads, slowBodies...)
	}
	for _, conn := range slowHeads {
		_, err := io.Copy(io.Discard, conn)
		require.NotErrorIs(t, err, os.ErrDeadlineExceeded, "the server kept the connection")
	}
}
