package importexport

import (
	"errors"
	"regexp"
	"strings"
)

// Many exports have a hash or a mask in a column called password. Taken as a password,
// the first lets in whoever has seen the export, and the second anybody.

var hashed = anyOf(
	// crypt(3) and the PHC format, perhaps behind Django's name for it or the mark of a locked account
	`[!*]*\w*\$?\$(2[abxy]?|[156789]|g?y|apr1|md5|sha1|wp|argon2\w*|`+
		`(pbkdf2|s?crypt|bcrypt|firescrypt)[\w-]*)[$,].{16,}`,
	`\$[\w-]{1,20}\$(\S+\$)+[\w./+=-]{22,}`,
	`\w*\$(argon2\w*|scrypt)\$.*`, // With no quotes around them, CSV cuts these at their first comma.
	`\$[PHS]\$[\w./]{31,}`,        // phpass and Drupal
	// Django, Werkzeug and PostgreSQL
	`(pbkdf2|scrypt|bcrypt|argon2|sha\d|md5|crypt|unsalted|SCRAM-SHA)[\w:-]*\$\S{20,}`,
	`![[:alnum:]]{40}`, // Django's unusable password
	// LDAP, Dovecot and Spring
	`(?i)\{(s?sha|s?md5|crypt|pbkdf2|argon2|bcrypt|scrypt|blf-crypt|pkcs5s2|noop|sasl)[\w.@-]*\}\S+`,
	// A bare digest in hexadecimal, as databases print it, perhaps with its salt
	`(\*|0x|\\x|md5)?([[:xdigit:]]{32}|[[:xdigit:]]{40}|([[:xdigit:]]{8}){7,})(:\S+)?`,
	// The same in base64, which covers Firebase, and ASP.NET's
	`([\w+/-]{22}==|[\w+/-]{27}=|[\w+/-]{43}=|[\w+/-]{64,}={1,2}|AQAAAA[\w+/]{60,})(:\S+)?`,
	`\{.*"salt"\s*:.*\}`, // Keycloak
)

var masked = anyOf(
	`[*•●·∙○■#?!._\-–—\s]*|[xX]+`,
	`(?i)[\[<(*#_\s]*(redacted|hidden|masked|encrypted|hashed|filtered|removed|unchanged|`+
		`not set|null|none|nil|n/a|\\N)[\]>)*_\s]*`,
)

func anyOf(patterns ...string) *regexp.Regexp {
	return regexp.MustCompile(`^(?:(?:` + strings.Join(patterns, `)|(?:`) + `))$`)
}

// checkIsPlain says, in words that follow the column's name, why a cell is unlikely to be a password.
func checkIsPlain(cell string) error {
	const otherwise = " If it is the password itself, add --literal-passwords"
	switch bare := strings.Trim(strings.TrimSpace(cell), `'"`); {
	case cell == "":
		return nil
	case hashed.MatchString(bare):
		return errors.New("looks like a hash: bcrypt and Argon2 go in password_hash, " +
			"and any other must be left out." + otherwise)
	case masked.MatchString(bare):
		return errors.New("looks like a mask: leave it empty, or give the hash in password_hash." + otherwise)
	}
	return nil
}
