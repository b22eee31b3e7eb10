package webhook

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

const (
	// keptReply is how many bytes of a reply an attempt keeps.
	keptReply = 1 << 10
	// drainedReply is how many are read. Reading a short reply to its end keeps the connection.
	drainedReply = 4 << 10
	hiddenMark   = "[hidden]"
)

// readReply returns the start of a reply as text that both databases can store. A receiver
// may quote the request, so its secrets are hidden: they must not come back out through here.
func readReply(body io.Reader, to target, secrets credentials) string {
	raw, _ := io.ReadAll(io.LimitReader(body, drainedReply)) // What came before an error is worth as much.
	if len(raw) == 0 {
		return ""
	}
	hidden := secrets.spellings(to)
	// A secret that starts within the kept part must be seen whole.
	rest, _ := io.ReadAll(io.LimitReader(body, int64(keptReply+len(hidden[0])-len(raw))))
	return excerpt(append(raw, rest...), hidden)
}

// spellings are the forms in which a reply may hold the secrets, longest first.
func (c credentials) spellings(to target) (all [][]byte) {
	for _, secret := range c.signing {
		all = append(all, base64.RawStdEncoding.AppendEncode(nil, secret))
	}
	if len(c.value) > 0 {
		all = append(all, c.value)
	}
	if to.Type == Basic {
		all = append(all, base64.RawStdEncoding.AppendEncode(nil, slices.Concat([]byte(to.Label+":"), c.value)))
	}
	for _, plain := range all {
		all = append(all, inJSON(plain)...)
	}
	slices.SortFunc(all, func(a, b []byte) int { return len(b) - len(a) })
	return all
}

// inJSON is a text as the usual encoders write it inside a string.
func inJSON(text []byte) (forms [][]byte) {
	for _, escapeHTML := range []bool{false, true} {
		var quoted bytes.Buffer
		encoder := json.NewEncoder(&quoted)
		encoder.SetEscapeHTML(escapeHTML)
		_ = encoder.Encode(string(text)) // Any string can be encoded.
		form := quoted.Bytes()[1 : quoted.Len()-len("\"\n")]
		forms = append(forms, form, inASCII(form), bytes.ReplaceAll(form, []byte("/"), []byte(`\/`)))
	}
	return forms
}

func inASCII(text []byte) (escaped []byte) {
	for _, unit := range utf16.Encode(bytes.Runes(text)) {
		if unit < utf8.RuneSelf {
			escaped = append(escaped, byte(unit))
		} else {
			escaped = fmt.Appendf(escaped, `\u%04x`, unit)
		}
	}
	return escaped
}

// excerpt takes whole characters from the first KiB, and gives at most a KiB.
func excerpt(raw []byte, hidden [][]byte) string {
	var text strings.Builder
	for at := 0; at < min(len(raw), keptReply); {
		char, size := utf8.DecodeRune(raw[at:])
		piece := string(char)
		startsHere := func(secret []byte) bool { return bytes.HasPrefix(raw[at:], secret) }
		if i := slices.IndexFunc(hidden, startsHere); i >= 0 {
			piece, size = hiddenMark, len(hidden[i])
		} else if char == 0 {
			piece = string(utf8.RuneError)
		}
		if text.Len()+len(piece) > keptReply {
			break
		}
		text.WriteString(piece)
		at += size
	}
	return text.String()
}
