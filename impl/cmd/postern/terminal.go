package main

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"
)

// printer writes results for a person, or as JSON for a program.
type printer struct{ json bool }

func actsOnTerminal(r rune) bool { return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) }

// printable escapes what a terminal would act on, so that a name stays text.
func printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if actsOnTerminal(r) {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

func printJSON[T any](value T) error {
	var encoded, safe strings.Builder
	encoder := json.NewEncoder(&encoded)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return err
	}
	// The encoder escapes only the controls below the space.
	for _, r := range encoded.String() {
		if r > ' ' && actsOnTerminal(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	_, err := os.Stdout.WriteString(safe.String())
	return err
}

func printRows(rows [][]string) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		fmt.Fprintln(table, strings.Join(row, "\t"))
	}
	return table.Flush()
}

// list prints one row for each item, under a heading of words.
func list[T any](p printer, items []T, heading string, row func(T) []string) error {
	if p.json {
		return printJSON(append([]T{}, items...))
	}
	var rows [][]string
	if heading != "" {
		rows = append(rows, strings.Fields(heading))
	}
	for _, item := range items {
		rows = append(rows, row(item))
	}
	return printRows(rows)
}

func (p printer) names(names []string, err error) error {
	if err != nil {
		return err
	}
	return list(p, names, "", func(name string) []string { return []string{name} })
}

// show prints an object's fields, by the names that they have in JSON. It takes the results of read.
func (p printer) show(object any, err error) error {
	if err != nil {
		return err
	}
	if p.json {
		return printJSON(object)
	}
	encoded, err := json.Marshal(object)
	if err != nil {
		return err
	}
	var fields map[string]any
	decoder := json.NewDecoder(strings.NewReader(string(encoded)))
	decoder.UseNumber()
	if err := decoder.Decode(&fields); err != nil {
		return err
	}
	return printRows(flatten("", fields))
}

// flatten leaves out what is empty.
func flatten(prefix string, fields map[string]any) (rows [][]string) {
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		name, text := prefix+strings.TrimPrefix(key, "_"), ""
		switch value := fields[key].(type) {
		case nil:
		case map[string]any:
			rows = append(rows, flatten(name+".", value)...)
		case []any:
			for i, item := range value {
				if object, ok := item.(map[string]any); ok {
					rows = append(rows, flatten(fmt.Sprintf("%s[%d].", name, i), object)...)
				} else {
					text = strings.TrimSpace(fmt.Sprint(text, " ", item))
				}
			}
		default:
			text = fmt.Sprint(value)
		}
		if text != "" {
			rows = append(rows, []string{name, text})
		}
	}
	return rows
}

// deleted reports on a deletion. A program has the exit code.
func (p printer) deleted(name string, err error) error {
	if err == nil && !p.json {
		fmt.Printf("Deleted %s.\n", printable(name))
	}
	return err
}

// readSecret reads standard input, where no other user can see it, without the final line break.
func readSecret() (string, error) {
	text, err := io.ReadAll(io.LimitReader(os.Stdin, 1<<16))
	secret := strings.TrimSuffix(strings.TrimSuffix(string(text), "\n"), "\r")
	if err == nil && secret == "" {
		err = usage("standard input is empty, but should hold the secret")
	}
	return secret, err
}

// given is nil for a repeatable flag that was not given. Given as "", it empties the list.
func given(values []string) *[]string {
	if values == nil {
		return nil
	}
	return new(slices.DeleteFunc(append([]string{}, values...), func(value string) bool { return value == "" }))
}
