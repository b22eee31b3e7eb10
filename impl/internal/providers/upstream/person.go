package upstream

import (
	"encoding/json"
	"slices"
	"time"
)

// Claims is a JSON object whose values stay as a provider wrote them.
type Claims map[string]json.RawMessage

// text returns a claim that is a string or a boolean, or "".
func (c Claims) text(name string) (text string) {
	if raw := string(c[name]); raw == "true" || raw == "false" {
		return raw
	}
	_ = json.Unmarshal(c[name], &text)
	return text
}

// has is false for a claim that is missing, null or an empty string.
func (c Claims) has(name string) bool {
	return !slices.Contains([]string{``, `null`, `""`}, string(c[name]))
}

// isTrue knows the ways in which providers write a boolean.
func (c Claims) isTrue(name string) bool {
	return slices.Contains([]string{`true`, `"true"`, `1`, `"1"`}, string(c[name]))
}

// time returns a claim in Unix seconds, or zero.
func (c Claims) time(name string) time.Time {
	var seconds float64
	if json.Unmarshal(c[name], &seconds) != nil || seconds < 1 {
		return time.Time{}
	}
	return time.Unix(int64(min(seconds, 1<<53)), 0) // More would overflow.
}

// list returns a claim that is an array of strings. Some providers send a single one bare.
func (c Claims) list(name string) (list []string) {
	if single := c.text(name); single != "" {
		return []string{single}
	}
	_ = json.Unmarshal(c[name], &list)
	return list
}

func (c Claims) setText(name, text string) { c[name], _ = json.Marshal(text) }

// Person is someone whom a provider has vouched for.
type Person struct {
	Issuer string
	// Subject is empty if the provider gave no name that lasts beyond this sign-in.
	Subject     string
	Name, Email string
	// EmailVerified is nil if the provider does not say.
	EmailVerified *bool
	Groups        []string
	// Profile is what the broker hands to a program.
	Profile Claims
}

// IsOn reports whether an allow-list covers the person.
func (p Person) IsOn(list AllowList) bool {
	domain := domainOf(p.Email)
	usable := domain != "" && (p.EmailVerified == nil || *p.EmailVerified)
	return list.Everyone || usable && slices.Contains(list.Domains, domain) ||
		slices.ContainsFunc(p.Groups, func(group string) bool { return slices.Contains(list.Groups, group) })
}
