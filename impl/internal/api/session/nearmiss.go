package session

import (
	"maps"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/postern-id/postern/impl/internal/api/contract"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

// verifyParameters are the names that /authn/verify acts on.
var verifyParameters = []string{"group", "redirect"}

var (
	// decoration is what HTML leaves before a name, and what an index or a missing "=" leaves after it.
	decoration = regexp.MustCompile(`^(amp;)+|[\[:=].*`)
	// swallowed finds a parameter that a wrong separator has made a part of the one before it.
	swallowed = regexp.MustCompile(`[?;]([^?;=]+)=`)
	// swallowedByOwn is for the value of one of Postern's parameters, where no "=" belongs.
	swallowedByOwn = regexp.MustCompile(`(?i)((?:group|redirect)s?(?:\[\w*\])?)\s*=`)
	// anAddress has a query of its own, which is not meant for Postern.
	anAddress = regexp.MustCompile(`^(/|https?://)`)
)

// checkVerifyQuery refuses what looks like a mistake in a proxy's settings, since a group that is
// not read lets everybody in. Other names pass: a proxy may forward the visitor's query.
func checkVerifyQuery(query url.Values) error {
	var problems fault.Problems
	for _, name := range slices.Sorted(maps.Keys(query)) {
		own := slices.Contains(verifyParameters, name)
		if meant := meantBy(name); meant != "" && !own {
			problems.Add(name, "is not a parameter: write %s=", meant)
		}
		for _, value := range query[name] {
			if name == "group" && strings.TrimSpace(value) == "" {
				problems.Add(name, "must name a group")
			}
			for _, inner := range namesInside(name, value, own) {
				if meantBy(inner) != "" {
					problems.Add(inner, "is read as a part of the parameter before it: put & between them")
				}
			}
		}
	}
	return problems.Err()
}

func namesInside(name, value string, own bool) (names []string) {
	if anAddress.MatchString(value) {
		return nil
	}
	found := swallowed.FindAllStringSubmatch(name+"="+value, -1)
	if own {
		found = append(found, swallowedByOwn.FindAllStringSubmatch(value, -1)...)
	}
	for _, match := range found {
		names = append(names, match[1])
	}
	return names
}

// meantBy returns the parameter that a name is or nearly is, or "".
func meantBy(name string) string {
	letters := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) {
			return r
		}
		return -1
	}, decoration.ReplaceAllString(strings.ToLower(name), ""))
	for _, parameter := range verifyParameters {
		if contract.WithinOneSlip(strings.TrimSuffix(letters, "s"), parameter) {
			return parameter
		}
	}
	return ""
}
