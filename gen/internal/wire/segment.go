// Package wire is what the generated clients do beyond oapi-codegen's own code.
package wire

import (
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"sync"
)

// separator is random, so that no name that a program is given can pass for a list.
var separator = sync.OnceValue(func() string { return "\x00" + rand.Text() + "\x00" })

// List joins items into a text that Segment sends as a list.
func List(items []string) string { return strings.Join(items, separator()) }

// Segment escapes a path parameter. It refuses a value that would leave the
// path naming another route: /user/bob/attribute/.. is the user bob.
func Segment(name, value string) (string, error) {
	items := strings.Split(value, separator())
	for i, item := range items {
		if item == "" || item == "." || item == ".." || item == "/" {
			return "", fmt.Errorf("%s: must not be %q", name, item)
		}
		items[i] = url.PathEscape(item)
	}
	return strings.Join(items, ","), nil
}
