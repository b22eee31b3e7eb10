// Package auth gives the generated clients their credentials. It is written by
// hand. Package postern uses it to make all clients at once; this makes one:
//
//	client, err := configuration.NewClientWithResponses(base+"/api/v1/configuration",
//		configuration.WithRequestEditorFn(auth.ClientCredentials(ctx, base, id, secret)))
package auth

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"net/url"
	"os"
)

// Editor fits the WithRequestEditorFn of every generated client, and the last arguments of each call.
type Editor = func(context.Context, *http.Request) error

// Secret sends a client's id and secret with each request.
func Secret(id, secret string) Editor {
	return func(_ context.Context, r *http.Request) error {
		r.SetBasicAuth(url.QueryEscape(id), url.QueryEscape(secret)) // RFC 6749, section 2.3.1
		return nil
	}
}

// Bearer sends a token that you have already.
func Bearer(token string) Editor {
	return func(_ context.Context, r *http.Request) error {
		r.Header.Set("Authorization", "Bearer "+token)
		return nil
	}
}

// TLS names PEM files. Each may be empty.
type TLS struct {
	// CAFiles are trusted besides the system's roots, such as tls/ca.crt in Postern's data folder.
	CAFiles []string
	// CertFile and KeyFile are a client certificate, which the login broker asks for.
	CertFile, KeyFile string
	// ServerName is what the server's certificate must be for. The default is the host in the URL.
	ServerName string
}

// Client returns an HTTP client for the WithHTTPClient of every generated client.
func (t TLS) Client() (*http.Client, error) {
	config := &tls.Config{ServerName: t.ServerName, MinVersion: tls.VersionTLS12}
	if config.RootCAs, _ = x509.SystemCertPool(); config.RootCAs == nil {
		config.RootCAs = x509.NewCertPool()
	}
	for _, path := range t.CAFiles {
		authority, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if !config.RootCAs.AppendCertsFromPEM(authority) {
			return nil, fmt.Errorf("%s holds no PEM certificate", path)
		}
	}
	if t.CertFile != "" {
		pair, err := tls.LoadX509KeyPair(t.CertFile, t.KeyFile)
		if err != nil {
			return nil, err
		}
		config.Certificates = []tls.Certificate{pair}
	}
	return &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config}}, nil
}
