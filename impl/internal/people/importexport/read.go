package importexport

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/postern-id/postern/impl/internal/platform/fault"
	"github.com/postern-id/postern/impl/internal/platform/textfile"
)

const (
	maxLine = 1 << 20
	// maxTitleLines is how far down the header may be.
	maxTitleLines = 50
)

// row is a record with its place in the file, and whatever kept it from being read.
type row struct {
	record
	line     int
	problems fault.Problems
}

// lines reads a file as UTF-8 with \n at the end of each line, whatever it was saved as.
type lines struct {
	scanner *bufio.Scanner
	number  int
	pending []byte
	// legacy says that some line was not UTF-8.
	legacy bool
}

func newLines(file io.Reader) *lines {
	scanner := bufio.NewScanner(textfile.Decode(file))
	scanner.Buffer(nil, maxLine)
	scanner.Split(func(data []byte, atEnd bool) (int, []byte, error) {
		if i := bytes.IndexAny(data, "\r\n"); i >= 0 && data[i] == '\r' && i+1 < len(data) && data[i+1] != '\n' {
			return i + 1, data[:i], nil // An old Mac's line.
		}
		return bufio.ScanLines(data, atEnd)
	})
	return &lines{scanner: scanner}
}

func (l *lines) next() ([]byte, error) {
	if !l.scanner.Scan() {
		if err := l.scanner.Err(); err != nil {
			return nil, fmt.Errorf("line %d: %w", l.number+1, err)
		}
		return nil, io.EOF
	}
	l.number++
	line := bytes.TrimSuffix(l.scanner.Bytes(), []byte{0x1a}) // DOS ends a file with it.
	if !utf8.Valid(line) {
		l.legacy = true
		return charmap.Windows1252.NewDecoder().Bytes(line)
	}
	return line, nil
}

func (l *lines) Read(p []byte) (int, error) {
	if len(l.pending) == 0 {
		line, err := l.next()
		if err != nil {
			return 0, err
		}
		l.pending = append(slices.Clip(line), '\n')
	}
	n := copy(p, l.pending)
	l.pending = l.pending[n:]
	return n, nil
}

// read visits each row of a file. It tells CSV from JSON Lines by the content.
func read(file *lines, visit func(row) error) error {
	for file.number < maxTitleLines {
		line, err := file.next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if bytes.HasPrefix(bytes.TrimSpace(line), []byte("{")) {
			return readJSON(file, line, visit)
		}
		for _, separator := range ",;\t|" {
			headings, _ := newCSV(bytes.NewReader(line), separator).Read()
			namesID := func(heading string) bool { return columnOf(strings.Trim(heading, ` "`)) == "id" }
			if slices.ContainsFunc(headings, namesID) {
				return readCSV(file, separator, headings, visit)
			}
		}
	}
	return errors.New(`the file has neither a CSV header with the column "id" nor a JSON object on each line`)
}

func newCSV(source io.Reader, separator rune) *csv.Reader {
	reader := csv.NewReader(source)
	reader.Comma, reader.FieldsPerRecord, reader.LazyQuotes = separator, -1, true
	return reader
}

func readCSV(file *lines, separator rune, headings []string, visit func(row) error) error {
	headerLine, names := file.number, make([]string, len(headings))
	for i, heading := range headings {
		heading = strings.Trim(heading, ` "`)
		switch names[i] = columnOf(heading); {
		case names[i] == "" && heading != "":
			return fmt.Errorf("line %d: the column %.40q is not one of %s",
				headerLine, heading, strings.Join(columns, ", "))
		case names[i] != "" && slices.Contains(names[:i], names[i]):
			return fmt.Errorf("line %d: the column %s is there twice", headerLine, names[i])
		}
	}
	for reader := newCSV(file, separator); ; {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return err
		}
		// A table that was copied from Markdown ends with its fence.
		if text := strings.TrimSpace(strings.Join(cells, "")); text == "" || text == "```" {
			continue
		}
		line, _ := reader.FieldPos(0)
		if err := visit(csvRow(headerLine+line, names, cells)); err != nil {
			return err
		}
	}
}

func csvRow(line int, names, cells []string) row {
	r := row{line: line}
	for i := range max(len(names), len(cells)) {
		var name, cell string
		if i < len(names) {
			name = names[i]
		}
		if i < len(cells) {
			cell = cells[i]
		}
		switch name {
		case "":
			if strings.TrimSpace(cell) != "" {
				r.problems.Add(fmt.Sprintf("cell %d", i+1),
					"has no heading; put quotes around a value that holds the separator")
			}
		case "password": // It is never exported, so an apostrophe in it is its own.
			r.Password = cell
		default:
			r.set(name, unprotect(cell))
		}
	}
	return r
}

func (r *row) set(column, text string) {
	if column != "groups" {
		*r.text(column) = text
		return
	}
	var err error
	r.Groups, err = parseGroups(text)
	r.problems.Check(column, err)
}

func readJSON(file *lines, line []byte, visit func(row) error) (err error) {
	for ; err == nil; line, err = file.next() {
		if len(bytes.TrimSpace(line)) > 0 {
			if err := visit(jsonRow(file.number, line)); err != nil {
				return err
			}
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func jsonRow(line int, text []byte) row {
	r := row{line: line}
	var fields map[string]json.RawMessage
	if json.Unmarshal(text, &fields) != nil {
		r.problems.Add("the line", "is not one whole JSON object")
	}
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		var value string
		switch column, raw := columnOf(key), fields[key]; {
		case column == "":
			r.problems.Add(fmt.Sprintf("%.40s", key), "is not one of %s", strings.Join(columns, ", "))
		case json.Unmarshal(raw, &value) == nil:
			r.set(column, value)
		case column == "groups" && raw[0] == '[', column == "id" && raw[0] >= '0' && raw[0] <= '9':
			r.set(column, string(raw))
		default:
			r.problems.Add(column, "must be a string")
		}
	}
	return r
}
