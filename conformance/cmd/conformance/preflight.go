package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/postern-id/postern/conformance"
	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/conformance/reference"
	"github.com/postern-id/postern/openapi"
)

// reach gives one clear error where every case would give the same.
func reach(target probe.Target) error {
	client := &http.Client{
		Transport:     &http.Transport{TLSClientConfig: target.TLS, DisableKeepAlives: true},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       30 * time.Second,
	}
	reply, err := client.Get(target.BaseURL + "/")
	if untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return fmt.Errorf("the server's certificate is not trusted, %+q: give --ca, "+
			"which for Postern's own is tls/ca.crt in its data folder, or --insecure", untrusted.Err.Error())
	}
	if err != nil {
		return fmt.Errorf("the server cannot be reached: %w", err)
	}
	if reply.StatusCode >= http.StatusBadGateway {
		err = fmt.Errorf("the server cannot be reached: %s answers %d", target.BaseURL, reply.StatusCode)
	}
	return errors.Join(err, reply.Body.Close())
}

// credential is something that the flags gave, and a request that changes nothing and shows whether it is taken.
type credential struct {
	flags string
	// apis are those whose cases use it.
	apis  []string
	given bool
	try   func(*probe.Probe) probe.Reply
}

func credentials(t probe.Target) []credential {
	flags := "--client-id and --client-secret"
	if t.Token != "" {
		flags = "--token"
	}
	caller := func(path string, apis ...string) credential {
		return credential{flags, apis, t.Token+t.ClientSecret != "", func(p *probe.Probe) probe.Reply {
			return p.Send("GET", path, p.Admin())
		}}
	}
	all := []credential{caller(reference.WebHooksPath, openapi.Names()...)}
	if t.ReferenceOnly {
		query := probe.Values("namespaces", cmp.Or(t.Namespace, probe.Unique("ns"))).Encode()
		all = []credential{
			caller(reference.WebHooksPath, "configuration"),
			caller("/challenges?otp_challenge="+probe.Unique("none"), "identity"),
			caller(reference.AuthorizationsPath+"?"+query, "notification"),
		}
	}
	return append(all,
		credential{"--cert and --key", []string{"broker"}, t.ClientCertFile != "", func(p *probe.Probe) probe.Reply {
			return p.SendWith(p.Program(), "GET", "/requests/status/"+probe.Unique("none"))
		}},
		credential{"--admin-user and --admin-password", []string{"broker"}, t.BrokerAdmin.ID != "",
			func(p *probe.Probe) probe.Reply { return reference.CreateToken(p, p.BrokerCredentials()) }},
		credential{"--user and --password", []string{"session"}, t.Person.ID != "", func(p *probe.Probe) probe.Reply {
			browser := p.NewBrowser()
			defer browser.Send("DELETE", "/session")
			return reference.SignIn(p, browser, "", p.Person)
		}},
	)
}

// checkPersonAtBroker goes by the page, since a form that refuses a password has no status for that.
func checkPersonAtBroker(target probe.Target, cases []conformance.Case) error {
	taken := true
	if target.Person.ID != "" && slices.ContainsFunc(cases, func(c conformance.Case) bool { return c.API == "broker" }) {
		conformance.Run(target, conformance.Case{Run: func(p *probe.Probe) {
			_, taken = reference.SignInAtBroker(p, p.NewBrowser(), p.Person)
		}})
	}
	if !taken {
		return errors.New("the broker's sign-in refuses --user and --password")
	}
	return nil
}

// checkCredentials tries once each credential that the cases would use. Any other fault is for the cases to find.
func checkCredentials(target probe.Target, cases []conformance.Case) error {
	for i, c := range credentials(target) {
		uses := func(one conformance.Case) bool { return slices.Contains(c.apis, one.API) }
		if !c.given || !slices.ContainsFunc(cases, uses) {
			continue
		}
		var reply probe.Reply
		conformance.Run(target, conformance.Case{Run: func(p *probe.Probe) { reply = c.try(p) }})
		switch {
		case reply.Status == http.StatusUnauthorized || reply.Status == http.StatusForbidden:
			return fmt.Errorf("the server refuses %s: %s answers %d", c.flags, reply.Request.URL.Path, reply.Status)
		case reply.Status == http.StatusTooManyRequests:
			return fmt.Errorf("the server will not look at %s for now: %s answers 429", c.flags, reply.Request.URL.Path)
		case target.ReferenceOnly || reply.Request == nil:
		case i == 0 && (reply.Status != http.StatusOK || !strings.Contains(reply.Header.Get("Content-Type"), "json")):
			return fmt.Errorf("--base-url has no configuration API, which makes the cases' data: %s answers %d. "+
				"For one of the original services, give --profile reference", reply.Request.URL.Path, reply.Status)
		case strings.Contains(reply.Body, "ADMIN_ENABLED") && reply.Status == http.StatusNotFound:
			return errors.New("--admin-password is of no use: the server has ADMIN_ENABLED off")
		}
	}
	return checkPersonAtBroker(target, cases)
}
