package settings

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/postern-id/postern/db"
)

const minSecretKeyLength = 32

// Storage says where Postern's data is, and what it starts with.
type Storage struct {
	DataDir           string
	DatabaseURL       string
	SecretKey         string
	AdminClientSecret string
	AdminPassword     string
}

// Database is where the store is.
func (s Storage) Database() db.Source {
	return db.Source{URL: s.DatabaseURL, Path: filepath.Join(s.DataDir, "postern.db")}
}

// SecretKeyFile holds the generated secret key, used when the setting is empty.
func (s Storage) SecretKeyFile() string { return filepath.Join(s.DataDir, "secret.key") }

// MailDir holds mail as files, where there is no SMTP server.
func (s Storage) MailDir() string { return filepath.Join(s.DataDir, "mail") }

// TLSDir holds the generated certificates.
func (s Storage) TLSDir() string { return filepath.Join(s.DataDir, "tls") }

// Table has the rows that fill s.
func (s *Storage) Table() []Setting {
	return []Setting{{
		Name:    "POSTERN_DATA_DIR",
		Default: "./data",
		Parse:   Text(&s.DataDir),
		Meaning: "The folder for the SQLite database, the generated secret key, `tls/` and `mail/`.",
	}, {
		Name:    "POSTERN_DATABASE_URL",
		Unset:   "SQLite",
		Example: "postgres://postern:p%40ssword@db.example.com/postern",
		Parse:   s.parseDatabaseURL,
		Meaning: "A PostgreSQL URL. Percent-encode the password. Add `?sslmode=disable` for a server without TLS.",
	}, {
		Name:    "POSTERN_SECRET_KEY",
		Unset:   "`secret.key`, generated",
		Example: "<the output of: openssl rand -hex 32>",
		Parse:   s.parseSecretKey,
		Meaning: "Protects everything secret in the database. 32 characters or more. Required with PostgreSQL.",
	}, {
		Name:    "POSTERN_ADMIN_CLIENT_SECRET",
		Unset:   "generated, printed once",
		Example: "<a long random text>",
		Parse:   Text(&s.AdminClientSecret),
		Meaning: "The secret of the API client `admin`. Read at the first start and by `postern admin reset`.",
	}, {
		Name:    "POSTERN_ADMIN_PASSWORD",
		Unset:   "generated, printed once",
		Example: "<a long random text>",
		Parse:   Text(&s.AdminPassword),
		Meaning: "The password of the identity `admin`. Read at the first start and by `postern admin reset`.",
	}}
}

func (s *Storage) parseDatabaseURL(value string) error {
	s.DatabaseURL = strings.TrimSpace(value)
	return CheckDatabaseURL(s.DatabaseURL)
}

// CheckDatabaseURL checks a PostgreSQL URL. Its error shows no part of it.
func CheckDatabaseURL(value string) error {
	_, err := ParseSecretURL(value, "postgres", "postgresql")
	return err
}

func (s *Storage) parseSecretKey(value string) error {
	s.SecretKey = value
	return CheckSecretKey(value)
}

// CheckSecretKey checks that a secret key is long enough.
func CheckSecretKey(value string) error {
	if length := utf8.RuneCountInString(value); length < minSecretKeyLength {
		return fmt.Errorf("has %d characters, and needs %d or more", length, minSecretKeyLength)
	}
	return nil
}

// Complete checks the settings against each other.
func (s *Storage) Complete() error {
	if s.DatabaseURL != "" && s.SecretKey == "" {
		return Wrong("POSTERN_SECRET_KEY", "is required with PostgreSQL, and must be the same on every replica")
	}
	return nil
}
