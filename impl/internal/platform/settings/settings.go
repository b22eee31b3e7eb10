// Package settings reads Postern's configuration from the environment and .env.
//
// One table yields the parsing, the defaults, the help text and the reference page.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
)

// Values are settings as text, by name.
type Values map[string]string

// Environ turns the result of os.Environ into Values.
func Environ(entries []string) Values {
	values := Values{}
	for _, entry := range entries {
		if name, value, _ := strings.Cut(entry, "="); value != "" {
			values[name] = value
		}
	}
	return values
}

// Settings is the checked configuration of one server.
type Settings struct {
	Server
	Storage
	Tokens
	SignIn
	SessionAPI
	Mail
	Events

	Broker      Broker
	ClientCerts ClientCerts
	BrokerAdmin BrokerAdmin
	Upstream    Upstream
	OIDC        OIDC
	SAML        SAML
	Validation  Validation

	Source Source
}

// Setting is one row of the table.
type Setting struct {
	Name string
	// Default is parsed when the setting is empty.
	Default string
	// Unset describes what happens without the setting, where no Default can say it.
	Unset   string
	Example string
	Meaning string
	// parse must leave the value out of its errors: it may be a secret.
	parse func(text string) error
}

// Section is a group of settings on one subject.
type Section struct {
	Title    string
	Settings []Setting
}

// Table lists every setting.
func Table() []Section { return new(Settings).table() }

func (s *Settings) table() []Section {
	return []Section{
		{"Server", s.Server.table()},
		{"Storage", s.Storage.table()},
		{"Tokens and hooks", s.Tokens.table()},
		{"Sign-in", s.SignIn.table()},
		{"Session API", s.SessionAPI.table()},
		{"Mail", s.Mail.table()},
		{"Events", s.Events.table()},
		{"Login broker", s.Broker.table()},
		{"Broker: client certificates", s.ClientCerts.table()},
		{"Broker: administration", s.BrokerAdmin.table()},
		{"Broker: token validation", s.Validation.table()},
		{"Upstream providers", s.Upstream.table()},
		{"Upstream: OpenID Connect", s.OIDC.table()},
		{"Upstream: SAML", s.SAML.table()},
	}
}

// Load reads the settings from the environment, then from the file at
// envFile, which may be missing.
func Load(environment Values, envFile string) (*Settings, error) {
	file, err := ReadEnvFile(envFile)
	if err != nil {
		return nil, err
	}
	s, err := Source{Environment: environment, File: envFile}.parse(file.Values())
	// PostgreSQL may hold more settings, so there the check waits until it is open.
	if err == nil && s.DatabaseURL == "" {
		err = CheckUnread(s)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Parse checks settings. Its error names each wrong one, the fault and an example.
func Parse(values Values) (*Settings, error) {
	s := &Settings{Source: Source{Values: values, Environment: values}}
	values = withOlderNames(values)
	var faults []error
	for _, section := range s.table() {
		for _, setting := range section.Settings {
			text := cmp.Or(values[setting.Name], setting.Default)
			if text == "" {
				continue
			}
			if err := setting.parse(text); err != nil {
				faults = append(faults, wrong(setting.Name, "%v", err))
			}
		}
	}
	if len(faults) == 0 {
		s.Mail.complete(s.Base)
		faults = append(faults,
			s.Server.complete(),
			s.Storage.complete(),
			s.SessionAPI.complete(s.Base, s.SignIn, s.OIDC, s.Upstream.Allow),
			s.ClientCerts.complete(s.Server),
			s.BrokerAdmin.complete(),
			s.Validation.complete(),
			s.OIDC.complete(),
			s.SAML.complete(s.Server),
		)
	}
	if err := errors.Join(faults...); err != nil {
		return nil, err
	}
	// An upgrade from a release that did not read inline metadata must not send people elsewhere.
	if s.OIDC.Issuer != "" && s.SAML.isOnlyInline() {
		s.Broker.DefaultProtocol = cmp.Or(s.Broker.DefaultProtocol, "oidc")
	}
	return s, nil
}

// Error says that one setting is wrong.
type Error struct {
	Name   string
	Reason string
}

func wrong(name, format string, args ...any) error {
	return &Error{Name: name, Reason: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string {
	for _, section := range Table() {
		for _, setting := range section.Settings {
			if setting.Name == e.Name {
				example := cmp.Or(setting.Example, setting.Default)
				return fmt.Sprintf("%s %s. Example: %s=%s", e.Name, e.Reason, e.Name, example)
			}
		}
	}
	return e.Name + " " + e.Reason
}
