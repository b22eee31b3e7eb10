// Package config puts the settings of every feature together, and checks those that depend on each other.
//
// Each feature has its own struct and rows in its settings.go. The one table
// here yields the parsing, the defaults, the help text and the reference page.
package config

import (
	"cmp"
	"errors"

	"github.com/postern-id/postern/impl/internal/api/session"
	"github.com/postern-id/postern/impl/internal/apps/broker"
	"github.com/postern-id/postern/impl/internal/apps/issuer"
	"github.com/postern-id/postern/impl/internal/events/event"
	"github.com/postern-id/postern/impl/internal/platform/mail"
	"github.com/postern-id/postern/impl/internal/platform/settings"
	"github.com/postern-id/postern/impl/internal/providers/upstream"
	"github.com/postern-id/postern/impl/internal/signin"
)

// An embedded field is named after its type, and programs use these names through impl.Settings.
type (
	// Tokens are the issuer's settings.
	Tokens = issuer.Settings
	// SignIn are those of the pages and sessions.
	SignIn = signin.Settings
	// SessionAPI are those of the cookie session API.
	SessionAPI = session.Settings
	// Mail are those of the outbox.
	Mail = mail.Settings
	// Events are those of the event log.
	Events = event.Settings
)

// Settings is the checked configuration of one server.
type Settings struct {
	settings.Server
	settings.Storage
	Tokens
	SignIn
	SessionAPI
	Mail
	Events

	Broker      broker.RequestSettings
	ClientCerts broker.CertificateSettings
	BrokerAdmin broker.AdminSettings
	Upstream    upstream.CommonSettings
	OIDC        upstream.OIDCSettings
	SAML        upstream.SAMLSettings
	Validation  upstream.ValidationSettings

	Source Source
}

// Table lists every setting.
func Table() settings.Sections { return new(Settings).table() }

func (s *Settings) table() settings.Sections {
	return settings.Sections{
		{Title: "Server", Settings: s.Server.Table()},
		{Title: "Storage", Settings: s.Storage.Table()},
		{Title: "Tokens and hooks", Settings: s.Tokens.Table()},
		{Title: "Sign-in", Settings: s.SignIn.Table()},
		{Title: "Session API", Settings: s.SessionAPI.Table()},
		{Title: "Mail", Settings: s.Mail.Table()},
		{Title: "Events", Settings: s.Events.Table()},
		{Title: "Login broker", Settings: s.Broker.Table()},
		{Title: "Broker: client certificates", Settings: s.ClientCerts.Table()},
		{Title: "Broker: administration", Settings: s.BrokerAdmin.Table()},
		{Title: "Broker: token validation", Settings: s.Validation.Table()},
		{Title: "Upstream providers", Settings: s.Upstream.Table()},
		{Title: "Upstream: OpenID Connect", Settings: s.OIDC.Table()},
		{Title: "Upstream: SAML", Settings: s.SAML.Table()},
	}
}

// Parse checks settings. Its error names each wrong one, the fault and an example.
func Parse(values settings.Values) (*Settings, error) {
	s := &Settings{Source: Source{settings.Source{Values: values, Environment: values}}}
	if err := s.table().Parse(values, s.complete); err != nil {
		return nil, err
	}
	return s, nil
}

// complete hands each section what it needs of the others.
func (s *Settings) complete() error {
	// An upgrade from a release that did not read inline metadata must not send people elsewhere.
	if s.OIDC.Issuer != "" && s.SAML.IsOnlyInline() {
		s.Broker.DefaultProtocol = cmp.Or(s.Broker.DefaultProtocol, "oidc")
	}
	s.Mail.Complete(s.Base)
	serverFault := s.Server.Complete()
	s.passOverStalePFX()
	return errors.Join(
		serverFault,
		s.Storage.Complete(),
		s.SessionAPI.Complete(s.Base, s.SignIn, s.OIDC, s.Upstream.Allow),
		s.ClientCerts.Complete(s.Server),
		s.BrokerAdmin.Complete(),
		s.Validation.Complete(),
		s.OIDC.Complete(),
		s.SAML.Complete(s.Server),
	)
}
