package servertest

import (
	"crypto/tls"
	"encoding/pem"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
	"github.com/stretchr/testify/require"
)

// SMTP is a real mail server with the habits that have tripped others: it wants
// TLS, offers only AUTH LOGIN, and refuses the greeting localhost.
type SMTP struct {
	// Settings point a server at it.
	Settings Settings
	// Down makes it turn every mail away for now.
	Down atomic.Bool
	// Refusals counts the mails that it turned away.
	Refusals atomic.Int32

	t     testing.TB
	inbox chan []byte
}

// StartSMTP starts a mail server for the scheme smtp or smtps.
func StartSMTP(tb testing.TB, scheme string) *SMTP {
	tb.Helper()
	borrowed := httptest.NewTLSServer(nil) // for its certificate
	borrowed.Close()
	secure := &tls.Config{Certificates: borrowed.TLS.Certificates}
	caFile := filepath.Join(tb.TempDir(), "smtp.crt")
	certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: borrowed.Certificate().Raw})
	require.NoError(tb, os.WriteFile(caFile, certificate, 0o600))

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(tb, err)
	s := &SMTP{t: tb, inbox: make(chan []byte, 100), Settings: Settings{
		"POSTERN_SMTP_URL": scheme + "://postern:p%40ss@" + listener.Addr().String(), "POSTERN_SMTP_CA_FILE": caFile,
	}}
	server := smtp.NewServer(smtp.BackendFunc(func(c *smtp.Conn) (smtp.Session, error) {
		if c.Hostname() == "localhost" || !strings.Contains(c.Hostname(), ".") {
			return nil, &smtp.SMTPError{Code: 504, Message: "need a fully qualified host name"}
		}
		return &smtpSession{server: s}, nil
	}))
	if server.TLSConfig = secure; scheme == "smtps" {
		listener = tls.NewListener(listener, secure)
	}
	go server.Serve(listener) //nolint:errcheck // It ends with Close.
	tb.Cleanup(func() { _ = server.Close() })
	return s
}

// Next waits for a message.
func (s *SMTP) Next() []byte {
	s.t.Helper()
	select {
	case message := <-s.inbox:
		return message
	case <-time.After(30 * time.Second):
		require.FailNow(s.t, "no mail came")
		return nil
	}
}

type smtpSession struct {
	server *SMTP
	// answers are those to AUTH LOGIN so far.
	answers []string
}

func (*smtpSession) AuthMechanisms() []string           { return []string{"LOGIN"} }
func (s *smtpSession) Auth(string) (sasl.Server, error) { return s, nil }

func (s *smtpSession) Next(response []byte) (challenge []byte, done bool, err error) {
	if response != nil {
		s.answers = append(s.answers, string(response))
	}
	if len(s.answers) < 2 {
		return []byte([]string{"Username:", "Password:"}[len(s.answers)]), false, nil
	}
	return nil, true, nil
}

func (s *smtpSession) Mail(string, *smtp.MailOptions) error {
	if strings.Join(s.answers, " ") != "postern p@ss" {
		return smtp.ErrAuthRequired
	}
	if s.server.Down.Load() {
		s.server.Refusals.Add(1)
		return &smtp.SMTPError{Code: 451, Message: "try again later"}
	}
	return nil
}

func (s *smtpSession) Data(r io.Reader) error {
	message, err := io.ReadAll(r)
	s.server.inbox <- message
	return err
}

func (*smtpSession) Rcpt(string, *smtp.RcptOptions) error { return nil }
func (*smtpSession) Reset()                               {}
func (*smtpSession) Logout() error                        { return nil }
