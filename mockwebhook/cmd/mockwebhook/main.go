// Command mockwebhook receives Postern's calls, checks them, prints them and answers as told.
package main

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/postern-id/postern/mockwebhook"
)

type command struct {
	Listen  string `default:"127.0.0.1:4000" help:"Address to listen on."`
	BaseURI string `name:"base-uri" placeholder:"URL" help:"The address that Postern calls, if a proxy stands between."`

	Issuer string `group:"Checks" placeholder:"URL" help:"Demand a JWT from this issuer, such as https://localhost:3000/oauth."`
	CA     string `group:"Checks" name:"ca" type:"existingfile" placeholder:"FILE" help:"Trust this CA when fetching the issuer's keys."`
	Name   string `group:"Checks" help:"Also demand the scope for a hook of this name."`
	Basic  string `group:"Checks" placeholder:"USER:PASSWORD" help:"Demand Basic authentication."`

	SigningSecret string `group:"Checks" placeholder:"whsec_…" help:"Demand a Standard Webhooks signature on events."`
	HMAC          string `group:"Checks" name:"hmac" placeholder:"KEY:SECRET" help:"Demand an HMAC authorization."`
	APIKey        string `group:"Checks" name:"api-key" placeholder:"HEADER:VALUE" help:"Demand an API_KEY authorization."`

	Claim  map[string]string `group:"Answer" xor:"body" mapsep:"none" placeholder:"NAME=TEXT" help:"Add a claim to access tokens. Repeat it for several."`
	Reply  string            `group:"Answer" xor:"body" placeholder:"JSON" help:"The body to answer with."`
	Status int               `group:"Answer" help:"The status to answer with. Default: 200 with a body, 204 without."`
	Delay  time.Duration     `group:"Answer" help:"Wait this long before answering."`
}

func main() {
	parsed := kong.Parse(&command{}, kong.Name("mockwebhook"), kong.Description(`Receive Postern's calls, check them, print them and answer as told.

  mockwebhook --issuer https://localhost:3000/oauth --ca data/tls/ca.crt --claim plan=gold`))
	parsed.FatalIfErrorf(parsed.Run())
}

func (c *command) Run() error {
	if c.Status != 0 && (c.Status < 200 || c.Status > 599) {
		return fmt.Errorf("--status must be from 200 to 599, not %d", c.Status)
	}
	config := mockwebhook.Config{BaseURI: c.BaseURI, Issuer: c.Issuer, HookName: c.Name, OnCall: show}
	config.Username, config.Password, _ = strings.Cut(c.Basic, ":")
	config.HMACKey, config.HMACSecret, _ = strings.Cut(c.HMAC, ":")
	config.APIKeyHeader, config.APIKey, _ = strings.Cut(c.APIKey, ":")
	config.SigningSecret = c.SigningSecret
	if c.CA != "" {
		authority, err := os.ReadFile(c.CA)
		if err != nil {
			return err
		}
		roots := x509.NewCertPool()
		if !roots.AppendCertsFromPEM(authority) {
			return fmt.Errorf("--ca: %s holds no PEM certificate", c.CA)
		}
		config.HTTPClient = &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}}}
	}
	if len(c.Claim) > 0 {
		body, err := json.Marshal(map[string]map[string]string{"additionalClaims": c.Claim})
		if err != nil {
			return err
		}
		c.Reply = string(body)
	}
	receiver := mockwebhook.New(config)
	receiver.Reply(mockwebhook.Reply{Status: c.Status, Body: c.Reply, Delay: c.Delay})
	fmt.Printf("Receiving at %s, under any path\n", cmp.Or(c.BaseURI, "http://"+c.Listen))
	server := &http.Server{Addr: c.Listen, Handler: receiver, ReadHeaderTimeout: 10 * time.Second}
	return server.ListenAndServe()
}

func show(call mockwebhook.Call) {
	verdict := "accepted"
	if call.Refused != nil {
		verdict = "REFUSED: " + call.Refused.Error()
	} else if call.JWT != nil {
		verdict = fmt.Sprintf("JWT verified: aud %s, scope %s", call.JWT.Audience, call.JWT.Scopes)
	}
	fmt.Printf("\n%s %s %s\n  %s\n  %s\n", call.Time.Format(time.TimeOnly), call.Method, call.Path, verdict, call.Body)
}
