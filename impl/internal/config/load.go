package config

import "github.com/postern-id/postern/impl/internal/platform/settings"

// Load reads the settings from the environment, then from the file at
// envFile and the config.toml beside it, which may be missing.
func Load(environment settings.Values, envFile string) (*Settings, error) {
	files, err := ReadFiles(envFile)
	if err != nil {
		return nil, err
	}
	values, err := files.Values()
	if err != nil {
		return nil, err
	}
	s, err := Source{settings.Source{Environment: environment, File: envFile}}.parse(values)
	// PostgreSQL may hold more settings, so there the check waits until it is open.
	if err == nil && s.DatabaseURL == "" {
		err = CheckUnread(s)
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Source is the text of the whole configuration.
type Source struct{ settings.Source }

// Over parses the source's environment over other values than it first had, which must be all that there are.
func (s Source) Over(values settings.Values) (*Settings, error) {
	parsed, err := s.parse(values)
	if err != nil {
		return nil, err
	}
	if err := CheckUnread(parsed); err != nil {
		return nil, err
	}
	return parsed, nil
}

func (s Source) parse(values settings.Values) (*Settings, error) {
	s.Values = s.Layer(values)
	parsed, err := Parse(s.Values)
	if err != nil {
		return nil, err
	}
	parsed.Source = s
	return parsed, nil
}
