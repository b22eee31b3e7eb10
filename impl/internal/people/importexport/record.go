// Package importexport imports and exports identities, as CSV or JSON Lines.
package importexport

import (
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"
)

// record is one identity in a file.
type record struct {
	ID    string `json:"id"`
	Name  string `json:"name"`
	Email string `json:"email"`
	// VerifiedEmail is the last verified address. If it is absent, Email is taken as verified.
	VerifiedEmail *string   `json:"verified_email,omitempty"`
	Password      string    `json:"password,omitempty"`
	PasswordHash  string    `json:"password_hash,omitempty"`
	Groups        groupList `json:"groups"`
	TOTPSecret    string    `json:"totp_secret,omitempty"`
}

var columns = []string{"id", "name", "email", "verified_email", "password", "password_hash", "groups", "totp_secret"}

// text returns the field of a column that holds plain text.
func (r *record) text(column string) *string {
	switch column {
	case "id":
		return &r.ID
	case "name":
		return &r.Name
	case "email":
		return &r.Email
	case "verified_email":
		if r.VerifiedEmail == nil {
			r.VerifiedEmail = new("")
		}
		return r.VerifiedEmail
	case "password":
		return &r.Password
	case "password_hash":
		return &r.PasswordHash
	}
	return &r.TOTPSecret
}

// columnOf returns the column that a heading names, however it is written, or "".
func columnOf(heading string) string {
	bare := strings.NewReplacer(" ", "", "\u00a0", "", "_", "", "-", "")
	heading = bare.Replace(strings.ToLower(strings.TrimSpace(heading)))
	if i := slices.IndexFunc(columns, func(column string) bool { return bare.Replace(column) == heading }); i >= 0 {
		return columns[i]
	}
	return ""
}

// groupList is a JSON array, or names between semicolons, commas or vertical bars.
type groupList []string

const groupSeparators = ";,|"

func parseGroups(text string) (groups groupList, err error) {
	if text = strings.TrimSpace(text); !strings.HasPrefix(text, "[") {
		return strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(groupSeparators, r) }), nil
	}
	if json.Unmarshal([]byte(text), (*[]string)(&groups)) != nil {
		return nil, errors.New("starts with [ but is not a JSON array of names")
	}
	return groups, nil
}

func (g groupList) cell() string {
	if !slices.ContainsFunc(g, func(name string) bool { return strings.ContainsAny(name, groupSeparators+"[") }) {
		return strings.Join(g, ";")
	}
	array, _ := json.Marshal([]string(g))
	return string(array)
}

// interpreted matches what a spreadsheet would take for a formula, a number, a
// date or a truth value, also behind the apostrophes that would prevent that.
var interpreted = regexp.MustCompile(`(?i)^'*(\s*[=+@-]|[\t\r]|\s*[$(.]?\d[\d\s.,:/%e)-]*$|(true|false)$|` +
	`(\d+[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d+$)`)

// protect keeps a cell text in a spreadsheet, and unprotect undoes exactly that.
func protect(cell string) string {
	if interpreted.MatchString(cell) {
		return "'" + cell
	}
	return cell
}

func unprotect(cell string) string {
	if rest, marked := strings.CutPrefix(cell, "'"); marked && interpreted.MatchString(rest) {
		return rest
	}
	return cell
}
