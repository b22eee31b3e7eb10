package conformance

import (
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/postern-id/postern/conformance/probe"
)

// describe writes an exchange as it went over the wire, cut short where it is long.
func describe(exchange probe.Exchange) string {
	var text strings.Builder
	write := func(mark, first string, header http.Header, body []byte) {
		fmt.Fprintf(&text, "%s %.500s\n", mark, first)
		for _, name := range slices.Sorted(maps.Keys(header)) {
			fmt.Fprintf(&text, "%s %s: %.500s\n", mark, name, strings.Join(header[name], ", "))
		}
		if len(body) > 0 {
			fmt.Fprintf(&text, "%s\n%[1]s %.1500s\n", mark, strings.ReplaceAll(strings.TrimSpace(string(body)), "\n", "\n"+mark+" "))
		}
	}
	write(">", exchange.Request.Method+" "+exchange.Request.URL.String(), exchange.Request.Header, exchange.RequestBody)
	write("<", exchange.Response.Status, exchange.Response.Header, exchange.ResponseBody)
	return strings.TrimSpace(text.String())
}

const secretName = `(?i:\w*(?:password|secret|assertion|verifier|challenge|token|token_hint|_value)|verification_code|otp)`

var masks = []*regexp.Regexp{
	regexp.MustCompile(`(?m)^([<>] (?:Authorization: \S+ |(?:Set-)?Cookie: )).*`),
	regexp.MustCompile(`("` + secretName + `":\s*")(?:[^"\\]|\\.)+`),
	regexp.MustCompile(`(\\"` + secretName + `\\":\s*\\")(?:[^"\\]|\\\\\\"|\\[^"])+`), // JSON that a message quotes.
	regexp.MustCompile(`("code\\?":\s*\\?")\w*[\dA-Z]\w*`),                            // The code of an error is in small letters.
	regexp.MustCompile(`(\b(?:code|` + secretName + `)=)[^&\s"]+`),
	regexp.MustCompile(`()(?:\beyJ[\w.-]{16,}|\bwhsec_[\w+/=]+|\$2[aby]\$[\w$./]+|\b[0-9a-f]{64}\b|\b[A-Z2-7]{26,}\b)`),
}

// mask hides the given secrets, and whatever has the name or the look of one.
func mask(text string, secrets []string) string {
	for _, secret := range secrets {
		if secret != "" {
			text = strings.NewReplacer(secret, "***", url.QueryEscape(secret), "***").Replace(text)
		}
	}
	for _, pattern := range masks {
		text = pattern.ReplaceAllString(text, "${1}***")
	}
	return text
}

// printable escapes all that a terminal would act on, or XML cannot hold, but for the ends of lines.
func printable(text string) string {
	var shown strings.Builder
	for _, r := range strings.ReplaceAll(text, "\r\n", "\n") { // A byte that is not UTF-8 comes as U+FFFD.
		if r == '\n' || unicode.IsGraphic(r) {
			shown.WriteRune(r)
		} else {
			shown.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return shown.String()
}
