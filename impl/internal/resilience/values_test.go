package resilience

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
	"pgregory.net/rapid"
)

// No text here is, or can be joined into, the address of a host: the only one that
// a server may be given is the test's own receiver.
var (
	oddTexts = []string{
		"", " ", "a", "A", "0", "-1", "null", "true", ".", "..", "/", `\`, "%", "%00", "%zz", "_", "*", ".*", ",", ";", "'", `"`, "$1", "?", "#", "&=",
		"\x00", "\xff", "\xc3", "\xed\xa0\x80", "\r\n", "\t", "\x1b[0m", "\x7f", "\u0085", "\u00a0", "\u200b", "\u202e", "\ufeff", "\ufffd", "\uffff", "\U0010ffff",
		"İ", "ı", "ß", "ſ", "K", "ǅ", "ς", "e\u0301", "é", "ﬃ", "\ufdfa", "👩‍👩‍👧", "日本語", "client:", "urn:x", "a@example.com", "openid", "shop",
	}
	oddNumbers = []string{
		"0", "-0", "1", "-1", "60", "1.0", "0.5", "1e3", "1e400", "-1e400", "1e-400", "2147483647", "2147483648", "4294967296", "9223372036", "9223372037",
		"9007199254740993", "9223372036854775807", "9223372036854775808", "-9223372036854775808", strings.Repeat("9", 400),
	}
	oddJSON = []string{"null", "true", "[]", "{}", "[null]", "[[]]", `""`, `"\ud800"`, `"\u0000"`, `{"\u0000":"\ud800"}`, "1e400"}
	things  = []string{"<owner>", "<owner.group>", "<scope>", "<hook>", "<webClient>", "<secretName>", "<authorization>", "<new>"}
)

func oneIn(t *rapid.T, n int) bool { return rapid.IntRange(1, n).Draw(t, "chance") == n }

func drawText(t *rapid.T) string {
	odd := rapid.SampledFrom(oddTexts)
	switch rapid.SampledFrom([]string{"odd", "within", "thing", "long", "any", "number", "joined"}).Draw(t, "kind") {
	case "odd":
		return odd.Draw(t, "text")
	case "within":
		return "<new>" + odd.Draw(t, "text") + "z"
	case "thing":
		return rapid.SampledFrom(things).Draw(t, "thing")
	case "long":
		// Two of these, escaped, still fit the limit on headers.
		text := odd.Draw(t, "text")
		return strings.Repeat(text, min(rapid.SampledFrom([]int{255, 256, 20, 73, 1024, 1025, 4097}).Draw(t, "times"), 9000/max(1, len(text))))
	case "any":
		return strings.ReplaceAll(rapid.String().Draw(t, "text"), "<", "")
	case "number":
		return rapid.SampledFrom(oddNumbers).Draw(t, "number")
	}
	return strings.Join(rapid.SliceOfN(odd, 2, 3).Draw(t, "texts"), "")
}

// drawParameter draws a value for a path, a query, a form or a header.
func drawParameter(t *rapid.T, schema *openapi3.Schema) string {
	if schema.Type.Is(openapi3.TypeInteger) && !oneIn(t, 8) {
		return rapid.SampledFrom(oddNumbers).Draw(t, "number")
	}
	return drawText(t)
}

// drawJSON draws JSON text that mostly has a schema's shape, so that it gets past the first check.
func drawJSON(t *rapid.T, name string, schema *openapi3.Schema) string {
	if len(schema.AllOf) > 0 {
		schema = schema.AllOf[0].Value
	}
	switch lower := strings.ToLower(name); {
	case oneIn(t, 12):
		return rapid.SampledFrom(oddJSON).Draw(t, "other")
	case len(schema.Enum) > 0:
		value, _ := json.Marshal(schema.Enum[rapid.IntRange(0, len(schema.Enum)-1).Draw(t, "member")])
		return string(value)
	case schema.Type.Is(openapi3.TypeBoolean):
		return fmt.Sprint(rapid.Bool().Draw(t, "flag"))
	case schema.Type.Is(openapi3.TypeInteger):
		return rapid.SampledFrom(oddNumbers).Draw(t, "number")
	case schema.Type.Is(openapi3.TypeArray):
		items := make([]string, rapid.IntRange(0, 3).Draw(t, "length"))
		for i := range items {
			items[i] = drawJSON(t, name, schema.Items.Value)
		}
		return "[" + strings.Join(items, ",") + "]"
	case schema.Type.Is(openapi3.TypeObject):
		fields := object{}
		for _, required := range schema.Required {
			fields[required] = drawJSON(t, required, schema.Properties[required].Value)
		}
		fields.disturb(t, schema)
		return fields.String()
	case strings.Contains(lower, "_url") || strings.Contains(lower, "_uri"):
		return quoted("<receiver>/" + drawText(t))
	}
	return quoted(drawText(t))
}

// object holds the JSON text of each field.
type object map[string]string

// disturb sets or removes a field or two.
func (o object) disturb(t *rapid.T, schema *openapi3.Schema) {
	for range rapid.IntRange(1, 2).Draw(t, "changes") {
		if len(schema.Properties) == 0 {
			o[drawText(t)] = drawJSON(t, "", &openapi3.Schema{})
			continue
		}
		name := rapid.SampledFrom(slices.Sorted(maps.Keys(schema.Properties))).Draw(t, "field")
		if o[name] = drawJSON(t, name, schema.Properties[name].Value); oneIn(t, 12) {
			delete(o, name)
		}
	}
}

func (o object) String() string {
	var fields []string
	for _, name := range slices.Sorted(maps.Keys(o)) {
		fields = append(fields, quoted(name)+":"+o[name])
	}
	return "{" + strings.Join(fields, ",") + "}"
}

// quoted keeps broken UTF-8 broken, which encoding/json would repair.
func quoted(text string) string {
	var out []byte
	for _, b := range []byte(text) {
		if b < ' ' || b == '"' || b == '\\' {
			out = fmt.Appendf(out, `\u%04x`, b)
		} else {
			out = append(out, b)
		}
	}
	return `"` + string(out) + `"`
}
