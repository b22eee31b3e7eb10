package main

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
)

type targetFlags struct {
	BaseURL      string `name:"base-url" placeholder:"URL" help:"The server's public address."`
	ClientID     string `default:"admin" help:"An API client with every scope and namespace."`
	ClientSecret string `placeholder:"SECRET" help:"Its secret."`
	CA           string `name:"ca" type:"existingfile" placeholder:"FILE" help:"Trust this CA instead of the system's."`
	Insecure     bool   `help:"Trust any certificate, as curl -k does. Only for a test server: secrets go to whoever answers."`

	ReceiverListen string `group:"For more cases" default:"127.0.0.1:0" placeholder:"ADDRESS" help:"Where the mock receivers listen."`
	ReceiverURL    string `group:"For more cases" name:"receiver-url" placeholder:"URL" help:"How a server on another machine reaches them."`
	MailDir        string `group:"For more cases" placeholder:"FOLDER" help:"Where the server writes its mail as .eml files."`
	Cert           string `group:"For more cases" type:"existingfile" placeholder:"FILE" help:"A client certificate that the login broker accepts."`
	Key            string `group:"For more cases" type:"existingfile" placeholder:"FILE" help:"Its key."`
	AdminUser      string `group:"For more cases" default:"perforce" help:"The login broker's ADMIN_USERNAME."`
	AdminPassword  string `group:"For more cases" placeholder:"PASSWORD" help:"That user's password."`
}

// referenceFlags stand in for what Postern's own cases make through other APIs.
type referenceFlags struct {
	Token        string `group:"For --profile reference" help:"A bearer token, in place of the client's id and secret."`
	User         string `group:"For --profile reference" placeholder:"ID" help:"Someone who can sign in with a password alone."`
	Password     string `group:"For --profile reference" help:"Their password. It goes wherever the server sends people to sign in."`
	Namespace    string `group:"For --profile reference" help:"One in which the caller may do everything. Default: made-up ones."`
	AuthorizeURL string `group:"For --profile reference" name:"authorize-url" placeholder:"URL" help:"An OAuth authorization request that leads to a login_challenge."`
}

func (f referenceFlags) addTo(target *probe.Target) error {
	if (f.User == "") != (f.Password == "") {
		return errors.New("--user and --password go together")
	}
	if address, err := url.Parse(f.AuthorizeURL); f.AuthorizeURL != "" && (err != nil || address.Host == "") {
		return errors.New("--authorize-url must be a whole address")
	}
	target.ReferenceOnly = true
	target.Token = f.Token
	target.Person = probe.Person{ID: f.User, Password: f.Password}
	target.Namespace = f.Namespace
	target.AuthorizeURL = f.AuthorizeURL
	return nil
}

// target returns the server once it has answered and has taken the credentials that the cases would use.
// With referenceFlags it is held to the references alone.
func (f targetFlags) target(cases []conformance.Case, reference *referenceFlags) (target probe.Target, err error) {
	base, err := url.Parse(f.BaseURL)
	switch {
	case err != nil || base.Host == "":
		return target, errors.New("--base-url must be the server's address, such as https://id.example.com")
	case f.ClientSecret == "" && reference == nil:
		return target, errors.New("--client-secret is required, but for --profile reference")
	case (f.Cert == "") != (f.Key == ""):
		return target, errors.New("--cert and --key go together")
	}
	// The server makes the folder with its first mail.
	if _, err := os.Stat(filepath.Dir(filepath.Clean(f.MailDir))); err != nil {
		return target, fmt.Errorf("--mail-dir: %w", err)
	}
	target = probe.Target{
		BaseURL:        strings.TrimRight(f.BaseURL, "/"),
		ClientID:       f.ClientID,
		ClientSecret:   f.ClientSecret,
		MailDir:        f.MailDir,
		ClientCertFile: f.Cert,
		ClientKeyFile:  f.Key,
	}
	if f.AdminPassword != "" {
		target.BrokerAdmin = probe.Person{ID: f.AdminUser, Password: f.AdminPassword}
	}
	if reference != nil {
		if err := reference.addTo(&target); err != nil {
			return target, err
		}
	}
	if target.TLS, err = f.tls(); err != nil {
		return target, err
	}
	if err := reach(target); err != nil {
		return target, err
	}
	if err := checkCredentials(target, cases); err != nil {
		return target, err
	}
	if f.ReceiverURL != "" || slices.Contains([]string{"localhost", "127.0.0.1", "::1"}, base.Hostname()) {
		target.Receivers, err = probe.Listen(context.Background(), f.ReceiverListen, f.ReceiverURL)
	}
	return target, err
}

func (f targetFlags) tls() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12, InsecureSkipVerify: f.Insecure}
	if f.CA != "" {
		authority, err := os.ReadFile(f.CA)
		if config.RootCAs = x509.NewCertPool(); err != nil || !config.RootCAs.AppendCertsFromPEM(authority) {
			return nil, fmt.Errorf("--ca: %s is not a readable PEM certificate", f.CA)
		}
	}
	if f.Cert != "" {
		if _, err := tls.LoadX509KeyPair(f.Cert, f.Key); err != nil {
			return nil, fmt.Errorf("--cert and --key: %w", err)
		}
	}
	return config, nil
}
