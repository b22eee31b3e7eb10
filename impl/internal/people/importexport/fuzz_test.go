package importexport

import (
	"bytes"
	"encoding/csv"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func rowsOf(content []byte) (rows []row, err error) {
	err = read(newLines(bytes.NewReader(content)), func(r row) error {
		rows = append(rows, r)
		return nil
	})
	return rows, err
}

// FuzzRead checks that any file gives rows of UTF-8 in the order of their lines, or an error.
func FuzzRead(f *testing.F) {
	f.Add([]byte("Staff\r\n\r\nID;Name;Groups\r\nzoe;\"Zo\xeb\nB\";a|b\r\n\x1a"))
	f.Add([]byte("{\"id\":7,\"groups\":[\"a\"]}\n\n{\"id\":null,\"name\":{}}\n{"))
	f.Add([]byte("\xff\xfei\x00d\x00\r\x00a\x00"))
	f.Add([]byte("id\tgroups\n\"a\"b\t[\"x\"\textra\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		rows, _ := rowsOf(content)
		last := 0
		for _, r := range rows {
			require.Greater(t, r.line, last)
			require.True(t, utf8.ValidString(r.ID+r.Name+r.Email+r.Password+strings.Join(r.Groups, "")), "%+v", r)
			last = r.line
		}
	})
}

// FuzzCells checks that what an export writes in a cell is what an import reads.
func FuzzCells(f *testing.F) {
	f.Add("=1+1", "a;b")
	f.Add("'007", "[x]")
	f.Add(`say "hi", twice`, "mar 3")
	f.Fuzz(func(t *testing.T, name, group string) {
		if both := name + " " + group; !utf8.ValidString(both) || strings.ContainsFunc(both, unicode.IsControl) || strings.TrimSpace(group) != group || group == "" {
			return // No identity has such a name or group.
		}
		var file bytes.Buffer
		groups := groupList{group, "staff"}
		require.NoError(t, csv.NewWriter(&file).WriteAll([][]string{{"id", "name", "groups"}, {"a", protect(name), protect(groups.cell())}}))
		rows, err := rowsOf(file.Bytes())
		require.NoError(t, err)
		require.Equal(t, []row{{line: 2, record: record{ID: "a", Name: name, Groups: groups}}}, rows)
	})
}
