package importexport_test

import (
	"context"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/importexport"
	"github.com/postern-id/postern/impl/internal/platform/access"
	"github.com/postern-id/postern/impl/internal/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

type installation struct {
	*account.Store
	t *testing.T
}

func open(t *testing.T, engine db.Engine) installation {
	t.Helper()
	return installation{servertest.OpenInstallation(t, servertest.Installation(t, engine)).Accounts, t}
}

func (i installation) load(content string, options importexport.Options) (importexport.Result, error) {
	options.Progress = func(string, int, int) {}
	return importexport.Import(access.AsOperator(context.Background()), i.Store, strings.NewReader(content), options)
}

func (i installation) mustLoad(content string) installation {
	i.t.Helper()
	result, err := i.load(content, importexport.Options{})
	require.NoError(i.t, err, result.Faults)
	return i
}

func (i installation) export(asJSON, withSecrets bool) string {
	var out strings.Builder
	require.NoError(i.t, importexport.Export(context.Background(), i.Store, &out, asJSON, withSecrets))
	return out.String()
}

func TestFilesAsPeopleSaveThemGiveTheSameIdentities(t *testing.T) {
	t.Parallel()
	const clean = "id,name,email,password,groups\nzoë,Zoë “Z” Müller,zoe@example.com, pass ,staff|ops\nann,Ann,,,\n"
	const want = "id,name,email,groups\nann,Ann,,\nzoë,Zoë “Z” Müller,zoe@example.com,ops;staff\n"
	encode := func(as encoding.Encoding) string {
		encoded, err := as.NewEncoder().String(clean)
		require.NoError(t, err)
		return encoded
	}
	for name, content := range map[string]string{
		"clean": clean, "BOM": "\ufeff" + clean, "UTF-16": encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)), "Windows-1252": encode(charmap.Windows1252),
		"semicolons and CRLF":  "sep=;\r\n" + strings.NewReplacer(",", ";", "\n", "\r\n").Replace(clean),
		"tabs and CR":          strings.NewReplacer(",", "\t", "\n", "\r").Replace(clean),
		"title, case, spaces":  "Staff list, May,,\n\n" + strings.Replace(clean, "id,name,email", `"ID", Name ,E-Mail`, 1),
		"a Markdown fence":     "```csv\n" + clean + "```\n",
		"empty rows and cells": strings.ReplaceAll(clean, "\n", ",\n\n,,,,\n"),
		"JSON Lines": `{"ID":"zoë","name":"Zoë “Z” Müller","email":"zoe@example.com","password":" pass ","groups":["staff","ops"]}` +
			"\r\n\n" + `{"id":"ann","name":"Ann","email":null}`,
	} {
		loaded := open(t, db.SQLite).mustLoad(content)
		assert.Equal(t, want, loaded.export(false, false), name)
		verdict, err := loaded.CheckPassword(t.Context(), "ZOË", " pass ")
		require.NoError(t, err)
		assert.True(t, verdict.Right && verdict.Identity.EmailVerified(), name)
	}
}

func TestABadRowIsNamedAndNothingIsImported(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		i := open(t, engine).mustLoad("id\nexisting\n")
		before := i.export(false, true)
		result, err := i.load("Title\nid,name,password_hash,totp_secret,groups\ngood,,,,team\nGOOD\nb,\"two\nlines\"\nc,,md5-is-not-enough\nd,,,1\nExisting\nTeam\ne,,,,existing\nf,,,,,extra\n,Nameless\n", importexport.Options{})
		require.ErrorContains(t, err, "9 of the 10 rows")
		for n, want := range []string{
			"line 4: id: \"GOOD\" is also on line 3", "line 5: name:", "line 7: password_hash:", "line 8: totp_secret:", "line 9: id: \"Existing\" exists",
			"line 10: id: \"Team\" is the name of a group", "line 11: groups:", "line 12: cell 6:", "line 13: id: is required",
		} {
			assert.Contains(t, result.Faults[n], want)
		}
		for content, want := range map[string]string{"id,pasword\na,b\n": "pasword", "name\nAnn\n": `"id"`, "": `"id"`, "id,ID\n": "twice"} {
			_, err := i.load(content, importexport.Options{})
			require.ErrorContains(t, err, want)
		}

		result, err = i.load("id\nexisting\nnew\n", importexport.Options{DryRun: true, SkipExisting: true})
		require.NoError(t, err)
		assert.Equal(t, importexport.Result{Imported: 1, Skipped: 1}, result)
		assert.Equal(t, before, i.export(false, true))
	})
}

func TestAnExportStaysTextInASpreadsheetAndImportsWhole(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		hash, err := bcrypt.GenerateFromPassword([]byte("secret"), bcrypt.MinCost)
		require.NoError(t, err)
		original := open(t, engine).mustLoad(`{"id":"007","name":"=HYPERLINK(\"x\")","password_hash":"$2y$` + string(hash[4:]) + `","totp_secret":"mfrg gzdf mztw q2lk"}
			{"id":"@ann","name":"'=already marked","groups":["a,b","-c"]}
			{"id":"1e5","name":"'t Hart","email":"new@example.com","verified_email":"old@example.com"}
			{"id":"May-12","name":"+1 555","email":"may@example.com"}`)
		csv := original.export(false, true)
		for _, cell := range []string{"\n'007,\"'=HYPERLINK(", "\n'@ann,''=already", "\n'1e5,'t Hart", "\n'May-12,'+1 555", "MFRGGZDFMZTWQ2LK", "$2y$"} {
			assert.Contains(t, csv, cell)
		}
		assert.NotRegexp(t, `\$2y|MFRG`, original.export(false, false)+original.export(true, false))

		for _, asJSON := range []bool{false, true} {
			assert.Equal(t, original.export(true, true), open(t, engine).mustLoad(original.export(asJSON, true)).export(true, true))
		}
	})
}
