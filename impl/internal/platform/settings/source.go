package settings

// Source is the text that settings were parsed from, kept so that it can be changed and parsed again.
type Source struct {
	// Values is all of it, and Environment the part that a running server cannot change.
	Values, Environment Values
	// File is the path of the .env file, or "" if there was none to read.
	File string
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
