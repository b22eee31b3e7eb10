package broker_test

import (
	"crypto/ed25519"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/asn1"
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/impl/internal/servertest"
)

// unknownRequest is a 404 for a program that is let in.
const unknownRequest = "/requests/status/unknown"

// version1 makes an X.509 v1 certificate, which crypto/x509 reads but cannot write. With no issuer it signs itself.
func version1(t *testing.T, name string, issuer *tls.Certificate) tls.Certificate {
	t.Helper()
	must := func(der []byte, err error) []byte {
		require.NoError(t, err)
		return der
	}
	public, private, err := ed25519.GenerateKey(nil)
	require.NoError(t, err)
	subject := must(asn1.Marshal(pkix.Name{CommonName: name}.ToRDNSequence()))
	issuerName, signer := subject, private
	if issuer != nil {
		issuerName = issuer.Leaf.RawSubject
		signer, _ = issuer.PrivateKey.(ed25519.PrivateKey)
	}
	type validity struct{ From, Until time.Time }
	algorithm := pkix.AlgorithmIdentifier{Algorithm: asn1.ObjectIdentifier{1, 3, 101, 112}}
	body := must(asn1.Marshal(struct {
		Serial       int
		Algorithm    pkix.AlgorithmIdentifier
		Issuer       asn1.RawValue
		Validity     validity
		Subject, Key asn1.RawValue
	}{
		1, algorithm, asn1.RawValue{FullBytes: issuerName}, validity{time.Now().Add(-time.Hour).UTC(), time.Now().Add(time.Hour).UTC()},
		asn1.RawValue{FullBytes: subject}, asn1.RawValue{FullBytes: must(x509.MarshalPKIXPublicKey(public))},
	}))
	der := must(asn1.Marshal(struct {
		Body      asn1.RawValue
		Algorithm pkix.AlgorithmIdentifier
		Signature asn1.BitString
	}{asn1.RawValue{FullBytes: body}, algorithm, asn1.BitString{Bytes: ed25519.Sign(signer, body), BitLength: 8 * ed25519.SignatureSize}}))
	leaf, err := x509.ParseCertificate(der)
	require.NoError(t, err)
	require.Equal(t, 1, leaf.Version)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private, Leaf: leaf}
}

func asPEM(pair tls.Certificate) []byte {
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Leaf.Raw})
}

func TestCertificatesAreJudgedByCANameAndFingerprint(t *testing.T) {
	s := servertest.One(t).ForBroker()
	authority, another := version1(t, "Authority", nil), version1(t, "Another", nil)
	extension, build := version1(t, "LoginExtension", &authority), version1(t, "build.example.com", &another)
	poll := func(pair tls.Certificate) probe.Reply { return s.SendWith(s.Presenting(pair), "GET", unknownRequest) }

	serverPair, err := tls.LoadX509KeyPair(strings.Replace(s.ClientCertFile, "client.", "server.", 1), strings.Replace(s.ClientKeyFile, "client.", "server.", 1))
	require.NoError(t, err)
	poll(serverPair).Is(403)
	poll(extension).Is(403)

	folder := filepath.Dir(servertest.File(t, asPEM(another)))
	require.NoError(t, os.WriteFile(filepath.Join(folder, "README"), []byte("no certificate"), 0o600))
	s.Restart(servertest.Settings{"CA_CERT_FILE": servertest.File(t, asPEM(authority)) + "*", "CA_CERT_PATH": folder})
	poll(extension).Is(404)
	poll(build).Is(404)
	s.SendWith(s.Program(), "GET", unknownRequest).Is(403)

	s.Restart(servertest.Settings{"CLIENT_CERT_CN": "[login*, *.example.com]"})
	poll(extension).Is(403, "LoginExtension", "not permitted")
	poll(build).Is(404)

	s.Restart(servertest.Settings{"CLIENT_CERT_CN": "", "CLIENT_CERT_FP": strings.ReplaceAll(fmt.Sprintf("% x", sha256.Sum256(extension.Leaf.Raw)), " ", ":")})
	poll(extension).Is(404)
	poll(build).Is(403, "fingerprint")
	s.Clock.Advance(2 * time.Hour)
	poll(extension).Is(403)
	s.Send("GET", "/status").Is(200, `"ca":"not ok"`)
}

func TestTLSNamesOnlyTheTrustedCAs(t *testing.T) {
	authority := version1(t, "Authority", nil)
	s := servertest.One(t, servertest.Settings{"CA_CERT_FILE": servertest.File(t, asPEM(authority))})
	var named [][]byte
	config := s.TLS.Clone()
	config.GetClientCertificate = func(asked *tls.CertificateRequestInfo) (*tls.Certificate, error) {
		named = asked.AcceptableCAs
		return &tls.Certificate{}, nil
	}
	s.SendWith(s.NewClient(config), "GET", "/login").Is(200)
	assert.Equal(t, [][]byte{authority.Leaf.RawSubject}, named)
}

func TestAHeaderCountsOnlyFromATrustedProxyAndIsCheckedToo(t *testing.T) {
	authority := version1(t, "Authority", nil)
	good, foreign := version1(t, "good", &authority), version1(t, "foreign", nil)
	s := servertest.One(t, servertest.Settings{
		"SVC_BASE_URI": "http://{addr}", "CA_CERT_FILE": servertest.File(t, asPEM(authority)), "CLIENT_CERT_HEADER": "X-Client-Cert", "TRUST_PROXY": "loopback",
	})
	poll := func(header string) probe.Reply {
		return s.Send("GET", unknownRequest, probe.Header("X-Client-Cert", header))
	}
	text, bare := string(asPEM(good)), base64.StdEncoding.EncodeToString(good.Leaf.Raw)
	for _, header := range []string{bare, url.QueryEscape(bare), url.PathEscape(text), url.QueryEscape(text), strings.ReplaceAll(text, "\n", " ")} {
		poll(header).Is(404)
	}
	poll("").Is(401)
	poll("nonsense").Is(400, "X-Client-Cert")
	poll(url.PathEscape(string(asPEM(foreign)))).Is(403)

	s.Restart(servertest.Settings{"TRUST_PROXY": "192.0.2.1"})
	poll(bare).Is(401) // Nor does plain HTTP skip the check.
	s.Restart(servertest.Settings{"ASSUME_CLIENT_AUTHORIZED": "false"})
	poll("").Is(401)
	s.Restart(servertest.Settings{"ASSUME_CLIENT_AUTHORIZED": "true"})
	poll("").Is(404)
	assert.Contains(t, s.Log.String(), "ASSUME_CLIENT_AUTHORIZED is true")
}
