package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"

	"github.com/postern-id/postern/gen/broker"
	"github.com/postern-id/postern/impl"
)

// loginCommand is the broker's reference client. Beside a server it needs no flag.
type loginCommand struct {
	User   string `arg:"" help:"The user id to ask for."`
	Server string `placeholder:"URL" help:"The broker's address. The default is the server here, or SVC_BASE_URI."`
	Cert   string `placeholder:"FILE" and:"pair" help:"The client certificate. The default is tls/client.crt in the data folder."`
	Key    string `placeholder:"FILE" and:"pair" help:"Its key."`
	CA     string `name:"ca" type:"existingfile" placeholder:"FILE" help:"Also trust this CA. The default is tls/ca.crt in the data folder."`
	Force  bool   `help:"Ask for credentials even if the person is signed in."`
}

func (c loginCommand) Run(ctx context.Context, s *impl.Settings) error {
	client, err := c.connect(ctx, s)
	if err != nil {
		return err
	}
	var params broker.NewRequestParams
	if c.Force {
		params.ForceAuthn = new("true")
	}
	request, _, err := readReply[broker.Request](client.NewRequest(ctx, c.User, &params))
	if err != nil {
		return err
	}
	// Standard output is for the profile alone.
	fmt.Fprintf(os.Stderr, "Open this address to sign in:\n\n  %s\n\n", request.LoginURL)

	for {
		profile, status, err := readReply[broker.Claims](client.AwaitProfile(ctx, request.Request))
		switch {
		case status == http.StatusRequestTimeout: // The request stands until it expires.
			continue
		case err != nil:
			return err
		}
		printer := json.NewEncoder(os.Stdout)
		printer.SetIndent("", "  ")
		return printer.Encode(profile)
	}
}

// connect goes straight to a listener on this machine if that takes certificates itself.
// While someone moves over, the public address may still be another server's.
func (c loginCommand) connect(ctx context.Context, s *impl.Settings) (*broker.Client, error) {
	config, err := c.tls(s.TLSDir())
	if err != nil {
		return nil, err
	}
	address := cmp.Or(c.Server, s.Base.String())
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config}
	takesCertificates := s.Protocol == "https" && s.ClientCerts.Header == ""
	if c.Server == "" && takesCertificates && checkExists(s) == nil && isListening(ctx, s) {
		address = "https://" + listenerAddress(s) + s.Base.Prefix()
		transport.Proxy, config.ServerName = nil, s.Base.Hostname()
		if err := trustOwnCertificate(config, s); err != nil {
			return nil, err
		}
	}
	return broker.NewClient(address, broker.WithHTTPClient(&http.Client{Transport: transport}))
}

func (c loginCommand) tls(dir string) (*tls.Config, error) {
	certFile := cmp.Or(c.Cert, filepath.Join(dir, "client.crt"))
	keyFile := cmp.Or(c.Key, filepath.Join(dir, "client.key"))
	pair, err := tls.LoadX509KeyPair(certFile, keyFile)
	if err != nil {
		return nil, fmt.Errorf("the client certificate: %w: give --cert and --key", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	path := cmp.Or(c.CA, filepath.Join(dir, "ca.crt"))
	if authority, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) && !roots.AppendCertsFromPEM(authority) {
		return nil, cmp.Or(err, fmt.Errorf("%s holds no PEM certificate", path))
	}
	// Sent even if the server names other CAs, so that it can say what is wrong with it.
	always := func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &pair, nil }
	return &tls.Config{RootCAs: roots, GetClientCertificate: always, MinVersion: tls.VersionTLS12}, nil
}

// readReply decodes a 200, and makes an error of any other status.
func readReply[T any](reply *http.Response, failure error) (body T, status int, err error) {
	if failure != nil {
		return body, 0, failure
	}
	defer reply.Body.Close()
	if reply.StatusCode == http.StatusOK {
		return body, reply.StatusCode, json.NewDecoder(reply.Body).Decode(&body)
	}
	var problem broker.Error
	_ = json.NewDecoder(reply.Body).Decode(&problem) // A proxy's answer has only its status to go by.
	return body, reply.StatusCode, fmt.Errorf("the broker answered %s. %s", reply.Status, problem.Message)
}
