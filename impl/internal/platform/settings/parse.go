package settings

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// A function here that takes a field returns the parser that fills it.

// Text takes a value as it is.
func Text(field *string) func(string) error {
	return func(value string) error {
		*field = value
		return nil
	}
}

// OneOf reads one of the choices, in any case.
func OneOf[T ~string](field *T, choices ...string) func(string) error {
	return func(value string) error {
		for _, choice := range choices {
			if strings.EqualFold(strings.TrimSpace(value), choice) {
				*field = T(choice)
				return nil
			}
		}
		return fmt.Errorf("must be one of %s", strings.Join(choices, ", "))
	}
}

// Number reads a whole number from least to most.
func Number(field *int, least, most int) func(string) error {
	return func(value string) (err error) {
		*field, err = strconv.Atoi(strings.TrimSpace(value))
		if err != nil || *field < least || *field > most {
			return fmt.Errorf("must be a whole number from %d to %d", least, most)
		}
		return nil
	}
}

// Count reads a duration that is written as a bare number of units.
func Count(field *time.Duration, unit time.Duration, most int) func(string) error {
	return func(value string) error {
		var units int
		err := Number(&units, 1, most)(value)
		*field = time.Duration(units) * unit
		return err
	}
}

// Duration reads a duration with a unit, from least to most.
func Duration(field *time.Duration, least, most time.Duration) func(string) error {
	return func(value string) (err error) {
		*field, err = time.ParseDuration(strings.TrimSpace(value))
		if err != nil || *field < least || *field > most {
			return fmt.Errorf("must be a duration with a unit, from %s to %s", least, most)
		}
		return nil
	}
}

// Page reads an http or https URL, or a path on Postern itself.
func Page(field *string) func(string) error {
	return func(value string) error {
		*field = strings.TrimSpace(value)
		if strings.HasPrefix(*field, "/") && !strings.HasPrefix(*field, "//") {
			if _, err := url.Parse(*field); err == nil {
				return nil
			}
		}
		if _, err := ParseWebURL(*field); err != nil {
			return errors.New("must be an http or https URL, or a path that starts with /")
		}
		return nil
	}
}

// ParseWebURL reads an http or https URL.
func ParseWebURL(value string) (*url.URL, error) {
	address, err := url.Parse(strings.TrimSpace(value))
	if err != nil || address.Hostname() == "" || address.Scheme != "http" && address.Scheme != "https" {
		return nil, errors.New("must be an http or https URL")
	}
	return address, nil
}

// Items splits a list that is written as "a,b", "a b" or "[a, b]".
func Items(value string) []string {
	return strings.FieldsFunc(unbracket(value), func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func unbracket(value string) string {
	value = strings.TrimSpace(value)
	if strings.HasPrefix(value, "[") && strings.HasSuffix(value, "]") {
		return value[1 : len(value)-1]
	}
	return value
}

// OnOff reads true or false, and guesses at nothing else.
func OnOff(field *bool) func(string) error {
	return func(value string) error {
		var word string
		err := OneOf(&word, "true", "false")(value)
		*field = word == "true"
		return err
	}
}

// WebURL takes an http or https URL as it is written.
func WebURL(field *string) func(string) error {
	return func(value string) error {
		*field = strings.TrimSpace(value)
		_, err := ParseWebURL(value)
		return err
	}
}

// ParseSecretURL reads a URL that may hold a password. Its error shows no part of it.
func ParseSecretURL(value string, schemes ...string) (*url.URL, error) {
	scheme, rest, _ := strings.Cut(value, "://")
	if !slices.Contains(schemes, scheme) {
		return nil, fmt.Errorf("must start with %s://", strings.Join(schemes, ":// or "))
	}
	// A raw / ? or # ends the authority early. That may still parse, with a part
	// of the password as the host, which a driver would then print.
	credentials := rest[:max(0, strings.LastIndex(rest, "@"))]
	address, err := url.Parse(value)
	if err != nil || strings.ContainsAny(credentials, "/?#") {
		return nil, errors.New("is not a valid URL. Percent-encode the password: " +
			"write @ as %40, # as %23, / as %2F, ? as %3F and % as %25")
	}
	return address, nil
}
