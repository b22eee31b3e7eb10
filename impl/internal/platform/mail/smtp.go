package mail

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"

	gomail "github.com/wneessen/go-mail"

	"github.com/postern-id/postern/impl/internal/platform/weburl"
)

const smtpTimeout = 15 * time.Second

// Server is an SMTP server.
type Server struct {
	host    string
	options []gomail.Option
}

// NewServer returns the server at an smtp:// or smtps:// address. Postern greets
// it as ownHost, and trusts the CA in caFile if that is set.
func NewServer(address *url.URL, ownHost, caFile string) (*Server, error) {
	host := address.Hostname()
	secure := &tls.Config{ServerName: host, MinVersion: tls.VersionTLS12}
	if caFile != "" {
		authority, err := os.ReadFile(caFile)
		if secure.RootCAs = x509.NewCertPool(); err != nil || !secure.RootCAs.AppendCertsFromPEM(authority) {
			return nil, fmt.Errorf("POSTERN_SMTP_CA_FILE: %s is not a readable PEM certificate", caFile)
		}
	}
	s := &Server{
		host: host,
		options: []gomail.Option{
			gomail.WithTLSConfig(secure),
			gomail.WithHELO(greeting(ownHost)),
			gomail.WithTimeout(smtpTimeout),
		},
	}

	port := 587
	switch {
	case address.Scheme == "smtps":
		port, s.options = 465, append(s.options, gomail.WithSSL())
	case weburl.IsLoopbackHost(host): // A relay or mail catcher on this machine may have no TLS.
		s.options = append(s.options, gomail.WithTLSPolicy(gomail.TLSOpportunistic))
	default:
		s.options = append(s.options, gomail.WithTLSPolicy(gomail.TLSMandatory))
	}
	if given, err := strconv.Atoi(address.Port()); err == nil {
		port = given
	}
	s.options = append(s.options, gomail.WithPort(port))
	if password, _ := address.User.Password(); address.User != nil {
		s.options = append(s.options,
			gomail.WithSMTPAuth(gomail.SMTPAuthAutoDiscover),
			gomail.WithUsername(address.User.Username()),
			gomail.WithPassword(password),
		)
	}
	return s, nil
}

// greeting is a name that servers accept in EHLO: many refuse a bare word such as localhost.
func greeting(ownHost string) string {
	if _, err := netip.ParseAddr(ownHost); err == nil || weburl.IsLoopbackHost(ownHost) ||
		!strings.Contains(ownHost, ".") {
		return "postern.localdomain"
	}
	return ownHost
}

// Try connects and authenticates, and sends nothing.
func (s *Server) Try(ctx context.Context) error { return s.send(ctx) }

func (s *Server) send(ctx context.Context, messages ...*gomail.Msg) error {
	client, err := gomail.NewClient(s.host, s.options...)
	if err != nil {
		return err
	}
	err = client.DialAndSendWithContext(ctx, messages...)
	if len(messages) > 0 && messages[0].IsDelivered() {
		return nil // A rough goodbye is no reason to send it twice.
	}
	return err
}

func isRefusedRecipient(err error) bool {
	failed, ok := errors.AsType[*gomail.SendError](err)
	return ok && failed.Reason == gomail.ErrSMTPRcptTo && failed.ErrorCode() >= 550
}
