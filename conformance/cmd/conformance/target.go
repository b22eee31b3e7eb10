package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/conformance/probe"
)

type targetFlags struct {
	BaseURL      string `name:"base-url" placeholder:"URL" help:"The server's public address."`
	ClientID     string `default:"admin" help:"An API client with every scope and namespace."`
	ClientSecret string `placeholder:"SECRET" help:"Its secret."`
	CA           string `name:"ca" type:"existingfile" placeholder:"FILE" help:"Trust this CA instead of the system's."`

	ReceiverListen string `group:"For more cases" default:"127.0.0.1:0" placeholder:"ADDRESS" help:"Where the mock receivers listen."`
	ReceiverURL    string `group:"For more cases" name:"receiver-url" placeholder:"URL" help:"How a server on another machine reaches them."`
	MailDir        string `group:"For more cases" placeholder:"FOLDER" help:"Where the server writes its mail as .eml files."`
	Cert           string `group:"For more cases" type:"existingfile" placeholder:"FILE" help:"A client certificate that the login broker accepts."`
	Key            string `group:"For more cases" type:"existingfile" placeholder:"FILE" help:"Its key."`
	AdminUser      string `group:"For more cases" default:"perforce" help:"The login broker's ADMIN_USERNAME."`
	AdminPassword  string `group:"For more cases" placeholder:"PASSWORD" help:"That user's password."`
}

func (f targetFlags) target() (target probe.Target, err error) {
	base, err := url.Parse(f.BaseURL)
	switch {
	case err != nil || base.Host == "":
		return target, errors.New("--base-url must be the server's address, such as https://id.example.com")
	case f.ClientSecret == "":
		return target, errors.New("--client-secret is required")
	case (f.Cert == "") != (f.Key == ""):
		return target, errors.New("--cert and --key go together")
	}
	target = probe.Target{
		BaseURL: strings.TrimRight(f.BaseURL, "/"), ClientID: f.ClientID, ClientSecret: f.ClientSecret, MailDir: f.MailDir,
		ClientCertFile: f.Cert, ClientKeyFile: f.Key, TLS: &tls.Config{MinVersion: tls.VersionTLS12},
	}
	if f.AdminPassword != "" {
		target.BrokerAdmin = probe.Person{ID: f.AdminUser, Password: f.AdminPassword}
	}
	if f.CA != "" {
		authority, err := os.ReadFile(f.CA)
		if target.TLS.RootCAs = x509.NewCertPool(); err != nil || !target.TLS.RootCAs.AppendCertsFromPEM(authority) {
			return target, fmt.Errorf("--ca: %s is not a readable PEM certificate", f.CA)
		}
	}
	if err := reach(target); err != nil {
		return target, err
	}
	if f.ReceiverURL != "" || slices.Contains([]string{"localhost", "127.0.0.1", "::1"}, base.Hostname()) {
		target.Receivers, err = probe.Listen(context.Background(), f.ReceiverListen, f.ReceiverURL)
	}
	return target, err
}

// reach gives one clear error where every case would give the same.
func reach(target probe.Target) error {
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: target.TLS}, Timeout: 30 * time.Second}
	reply, err := client.Get(target.BaseURL + "/oauth/.well-known/openid-configuration")
	if _, untrusted := errors.AsType[x509.UnknownAuthorityError](err); untrusted {
		return errors.New("the server's certificate is not trusted: give --ca, which for Postern's own is tls/ca.crt in its data folder")
	}
	if err != nil {
		return err
	}
	return reply.Body.Close()
}
