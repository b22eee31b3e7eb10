package importexport_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/people/importexport"
)

// bothFormats is a file of one person with a password, as CSV and as JSON Lines.
func bothFormats(t *testing.T, password string) []string {
	t.Helper()
	line, err := json.Marshal(map[string]string{"id": "ann", "password": password})
	require.NoError(t, err)
	return []string{"id,password\nann,\"" + strings.ReplaceAll(password, `"`, `""`) + "\"\n", string(line)}
}

func TestAHashOrAMaskNeverBecomesAPassword(t *testing.T) {
	t.Parallel()
	i := open(t, db.SQLite)
	text := func(length int) string { return strings.Repeat("aB3", length)[:length] }
	hex := func(length int) string { return strings.Repeat("0f", length/2) }
	bcrypt := "$2b$10$" + text(53)
	for _, cell := range []string{
		bcrypt, " " + bcrypt + "\t", "'" + bcrypt, bcrypt[:40], "$argon2id$v=19$m=65536",
		"$argon2id$v=19$m=65536,t=3,p=4$" + text(22) + "$" + text(43),
		"$6$rounds=50000$" + text(16) + "$" + text(86),
		"$1$" + text(8) + "$" + text(22),
		"$apr1$" + text(8) + "$" + text(22),
		"$y$j9T$" + text(22) + "$" + text(43),
		"$pbkdf2-sha512$310000$" + text(22) + "$" + text(86),
		"$scrypt$ln=16,r=8,p=1$" + text(22) + "$" + text(43),
		"$P$B" + text(30), "$S$D" + text(51), "$wp$2y$10$" + text(53), "!" + bcrypt,
		"pbkdf2_sha256$260000$" + text(22) + "$" + text(43) + "=",
		"argon2$argon2id$v=19$m=102400,t=2,p=8$" + text(30) + "$" + text(22),
		"bcrypt_sha256$" + bcrypt, "sha1$salt$" + hex(40), "!" + text(40),
		"pbkdf2:sha256:600000$" + text(16) + "$" + hex(64), "scrypt:32768:8:1$" + text(16) + "$" + hex(128),
		"SCRAM-SHA-256$4096:" + text(22) + "==$" + text(43) + "=:" + text(43) + "=", "md5" + hex(32),
		"{SHA}" + text(27) + "=", "{ssha512}" + text(96), "{bcrypt}" + bcrypt, "{PBKDF2-SHA256}1000$" + text(40),
		hex(32), hex(40), strings.ToUpper(hex(64)), hex(128), "*" + hex(40), "0x" + hex(64), `\x` + hex(64),
		hex(32) + ":" + text(32),
		text(27) + "=", text(43) + "=", text(86) + "==", "AQAAAAIAAYagAAAAE" + text(65) + "==",
		`{"value":"` + text(43) + `=","salt":"` + text(22) + `=="}`,
		"*", "****", "********", " **** ", "••••••", "●●●●", "xxxxxxxx", "########", "-", "...", "!", "!!", "x", "   ",
		"[REDACTED]", "<hidden>", "(encrypted)", "***MASKED***", "NULL", `\N`, "N/A", "#N/A",
	} {
		for _, file := range bothFormats(t, cell) {
			result, err := i.load(file, importexport.Options{DryRun: true})
			if assert.Error(t, err, cell) {
				assert.Regexp(t, `^line \d: password: looks like .+password_hash`, result.Faults[0])
				assert.NotContains(t, result.Faults[0], text(20))
			}
		}
	}
}

func TestAnOddPasswordIsStillAPassword(t *testing.T) {
	t.Parallel()
	i := open(t, db.SQLite)
	for _, cell := range []string{
		"", "$ecret$", "$uper$ecret$2024", "pa$$w0rd #1", "$1$", "{curly}braces", "**stars**", "x*x*x*x*", "sha1sha1",
		"deadbeef", "12345678", "correct horse battery staple", "hidden treasure", "!important", "null-and-void",
		"q7Rw2Zp9Lk4Vn8Tb3Xc6Hs1Jd5Gf0MyA", "3f2b8c1e-9d4a-4e7b-8a6c-5d1f0e2b7c93", "漢字漢字漢字",
	} {
		for _, file := range bothFormats(t, cell) {
			result, err := i.load(file, importexport.Options{DryRun: true})
			assert.NoError(t, err, "%s: %s", cell, result.Faults)
		}
	}
}

func TestAPasswordThatLooksLikeAHashIsTakenOnRequest(t *testing.T) {
	t.Parallel()
	i, generated := open(t, db.SQLite), strings.Repeat("0f", 16)
	_, err := i.load("id,password\nann,"+generated, importexport.Options{LiteralPasswords: true})
	require.NoError(t, err)
	verdict, err := i.CheckPassword(t.Context(), "ann", generated)
	require.NoError(t, err)
	assert.True(t, verdict.Right)
}
