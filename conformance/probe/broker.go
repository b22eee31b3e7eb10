package probe

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/postern-id/postern/gen/broker"
)

// Presenting returns a client that shows a certificate, whichever CAs the server names.
func (p *Probe) Presenting(pair tls.Certificate) *http.Client {
	config := cmp.Or(p.TLS.Clone(), &tls.Config{MinVersion: tls.VersionTLS12})
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &pair, nil }
	return p.NewClient(config)
}

// SelfSigned returns a client certificate that no server trusts.
func (p *Probe) SelfSigned() tls.Certificate {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	p.Must(err)
	template := &x509.Certificate{
		Subject:   pkix.Name{CommonName: "conformance"},
		NotBefore: p.Now().Add(-time.Hour),
		NotAfter:  p.Now().Add(time.Hour),
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	p.Must(err)
	return tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}
}

// Program returns a client with the target's client certificate.
func (p *Probe) Program() *http.Client {
	p.Helper()
	if p.ClientCertFile == "" {
		p.Skipf("there is no client certificate for the broker: give --cert and --key")
	}
	pair, err := tls.LoadX509KeyPair(p.ClientCertFile, p.ClientKeyFile)
	p.Must(err)
	return p.Presenting(pair)
}

// LoginRequest is a request to the broker, as the program that made it sees it.
type LoginRequest struct {
	broker.Request
	probe *Probe
}

// NewLoginRequest opens a request, with name and value pairs for its query.
func (p *Probe) NewLoginRequest(userID string, query ...string) LoginRequest {
	p.Helper()
	address := url.URL{RawQuery: Values(query...).Encode()}
	reply := p.Send(http.MethodGet, "/requests/new/"+url.PathEscape(userID)+address.String()).Is(http.StatusOK)
	return LoginRequest{Decode[broker.Request](reply), p}
}

// Poll waits for the broker's answer.
func (r LoginRequest) Poll() Reply {
	r.probe.Helper()
	return r.StartPoll()()
}

// StartPoll polls in the background. The function that it returns waits for the answer.
func (r LoginRequest) StartPoll() (answer func() Reply) {
	r.probe.Helper()
	request, err := http.NewRequestWithContext(r.probe.Ctx, http.MethodGet, r.StatusURL, nil)
	r.probe.Must(err)
	client := r.probe.Program()
	var response *http.Response
	var polling sync.WaitGroup
	polling.Go(func() { response, err = client.Do(request) })
	return func() Reply {
		r.probe.Helper()
		polling.Wait()
		return r.probe.Got(response, err)
	}
}

// BrokerCredentials is the form that gets a token for the broker's settings, with further name and value pairs.
func (p *Probe) BrokerCredentials(pairs ...string) url.Values {
	if p.BrokerAdmin.ID == "" {
		p.Skipf("there are no credentials for the broker's administration: give --admin-password")
	}
	return Values(append(pairs, "grant_type", "password", "username", p.BrokerAdmin.ID, "password", p.BrokerAdmin.Password)...)
}

// BrokerToken gets a token for the broker's settings.
func (p *Probe) BrokerToken() Credentials {
	p.Helper()
	reply := p.Send(http.MethodPost, "/tokens/create", Body("application/x-www-form-urlencoded", p.BrokerCredentials().Encode())).Is(http.StatusOK)
	return Bearer(Decode[broker.Token](reply).AccessToken)
}
