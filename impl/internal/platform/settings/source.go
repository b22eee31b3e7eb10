package settings

import (
	"maps"
	"slices"
)

// Source is the text that settings were parsed from, kept so that it can be changed and parsed again.
type Source struct {
	// Values is all of it, and Environment the part that a running server cannot change.
	Values, Environment Values
	// File is the path of the .env file, or "" if there was none to read.
	File string
}

// Over parses the source's environment over other values than it first had, which must be all that there are.
func (s Source) Over(values Values) (*Settings, error) {
	parsed, err := s.parse(values)
	if err != nil {
		return nil, err
	}
	if err := CheckUnread(parsed); err != nil {
		return nil, err
	}
	return parsed, nil
}

func (s Source) parse(values Values) (*Settings, error) {
	s.Values = s.Layer(values)
	parsed, err := Parse(s.Values)
	if err != nil {
		return nil, err
	}
	parsed.Source = s
	return parsed, nil
}

// Layer returns the environment over some values, without those that are empty.
func (s Source) Layer(values Values) Values {
	layered := Values{}
	for _, layer := range []Values{values, s.Environment} {
		for name, value := range layer {
			if value != "" {
				layered[name] = value
			}
		}
	}
	return layered
}

// Names lists every setting's name, and the older names that are still read.
func Names() []string {
	names := slices.Collect(maps.Keys(olderNames()))
	for _, section := range Table() {
		for _, setting := range section.Settings {
			names = append(names, setting.Name)
		}
	}
	return names
}

// NeedsRestart reports whether a setting is one of the listener's, which are read only at the start.
func NeedsRestart(name string) bool {
	return slices.ContainsFunc(new(Server).table(), func(setting Setting) bool {
		return setting.Name == name || setting.Name == olderNames()[name]
	})
}
