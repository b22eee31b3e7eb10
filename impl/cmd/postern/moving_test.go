package main_test

import (
	"bytes"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"software.sslmate.com/src/go-pkcs12"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func writeIn(t *testing.T, dir, name string, content []byte) {
	t.Helper()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
}

// writeSamplePair writes server.pfx and ca.crt. Like the Helix service's sample, the certificate names no host.
func writeSamplePair(t *testing.T, dir string) {
	t.Helper()
	key, _ := servertest.NewSAMLKey(t)
	template := &x509.Certificate{Subject: pkix.Name{CommonName: "FakeAuthority"}, NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	require.NoError(t, err)
	certificate, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	pfx, err := pkcs12.Modern.Encode(key, certificate, nil, "a#b")
	require.NoError(t, err)
	writeIn(t, dir, "server.pfx", pfx)
	writeIn(t, dir, "ca.crt", pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
}

// The steps are those of docs/login-broker.md. The public address leads nowhere: it is not Postern's yet.
func TestMovingOverFromHelixRunsAsWritten(t *testing.T) {
	t.Parallel()
	p, provider := servertest.NewProcess(t), servertest.StartOIDCProvider(t)
	base, sh := "https://"+servertest.FreeAddr(t), shell{t: t, dir: p.Dir}
	_, port, _ := net.SplitHostPort(p.Addr)
	p.Settings = servertest.Settings{}
	assert.Contains(t, sh.exits(1, "cert", "issue", "LoginExtension"), "there is no database")

	writeSamplePair(t, p.Dir)
	toml := "svc_base_uri = '" + base + "'\nport = " + port + "\nsvc_user = 'perforce'\n" +
		"pfx_file = 'server.pfx'\nkey_passphrase = 'a#b'\noidc_issuer_uri = '" + provider.Issuer() +
		"'\noidc_client_id = '" + provider.ClientID + "'\noidc_client_secret = '" + provider.ClientSecret + "'\n"
	writeIn(t, p.Dir, "config.toml", []byte(toml+"ca_cert_file = 'ca.crt'\n"))
	assert.Contains(t, sh.run("cert", "issue", "early"), "refused until CA_CERT_FILE")
	assert.Contains(t, sh.exits(1, "check"), "sample CA")

	writeIn(t, p.Dir, "config.toml", []byte(toml))
	assert.NotContains(t, sh.run("cert", "issue", "LoginExtension"), "refused")
	// The browser reaches Postern under the public address, as with a line in its hosts file.
	p.Probe = probe.New(t, probe.Target{BaseURL: base, TLS: &tls.Config{InsecureSkipVerify: true}})
	p.HTTP.Transport = dialing(p.HTTP.Transport, base, p.Addr)
	p.Start()
	for _, text := range []string{"Password of the identity admin", "svc_user in config.toml"} {
		p.Eventually(text, func() bool { return strings.Contains(p.Output.String(), text) })
	}
	assert.Contains(t, sh.exits(1, "check"), "It is ready at")

	var profile bytes.Buffer
	var said servertest.Log
	login := p.Command("login", "jane", "--cert", "LoginExtension.crt", "--key", "LoginExtension.key")
	login.Stdout, login.Stderr = &profile, &said
	require.NoError(t, login.Start())
	t.Cleanup(func() { _ = login.Process.Kill() })
	address := regexp.MustCompile(`https://\S+/login/\S+\n`)
	p.Eventually("the address", func() bool { return address.MatchString(said.String()) })
	browser := p.NewBrowser()
	browser.Visits = []string{provider.Addr()}
	browser.Open(strings.TrimSpace(address.FindString(said.String()))).Is(200, "You are signed in")
	require.NoError(t, login.Wait())
	assert.Contains(t, profile.String(), "jane.doe@example.com")

	elsewhere, archive := shell{t: t, dir: t.TempDir()}, filepath.Join(t.TempDir(), "backup.tar.gz")
	assert.Contains(t, sh.run("backup", archive), "config.toml")
	elsewhere.run("restore", archive)
	assert.Equal(t, toml, string(readFile(t, elsewhere.dir, "config.toml")))

	// The copy has another certificate, so what listens at its port is a stranger.
	writeSamplePair(t, elsewhere.dir)
	assert.Contains(t, elsewhere.exits(6, "identity", "list"), "failed to verify certificate")
}

// dialing sends what is meant for one address to another.
func dialing(next http.RoundTripper, base, addr string) http.RoundTripper {
	return roundTripper(func(request *http.Request) (*http.Response, error) {
		if !strings.HasPrefix(request.URL.String(), base) {
			return next.RoundTrip(request)
		}
		moved := request.Clone(request.Context())
		moved.URL.Host = addr
		reply, err := next.RoundTrip(moved)
		if err == nil {
			reply.Request = request
		}
		return reply, err
	})
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(request *http.Request) (*http.Response, error) { return f(request) }
