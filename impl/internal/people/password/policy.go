package password

import (
	"crypto/rand"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/trustelem/zxcvbn/frequency"
	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// runs are what people type when they think of nothing.
const runs = "01234567890 9876543210 abcdefghijklmnopqrstuvwxyz"

// MinChosen is the least number of characters in a password that is chosen on Postern's pages.
const MinChosen = 8

// CheckChosen is Check for a password that a person has just thought of. It
// follows NIST SP 800-63B: a length, a list of common ones, and no other rules.
func CheckChosen(plain, id string) error {
	lower := strings.ToLower(plain)
	first, _ := utf8.DecodeRuneInString(lower)
	switch {
	case utf8.RuneCountInString(plain) < MinChosen:
		return fmt.Errorf("needs %d characters or more", MinChosen)
	case fold(plain) == fold(strings.TrimSpace(id)):
		return errors.New("must not be your username")
	case isCommon(lower), isCommon(strings.TrimRight(lower, "0123456789!.")), strings.Trim(lower, string(first)) == "",
		strings.Contains(runs, lower):
		return errors.New("is too common: choose another")
	}
	return Check(plain)
}

// fold drops the differences that do not tell ids apart.
func fold(text string) string { return cases.Fold().String(norm.NFD.String(text)) }

// isCommon looks in zxcvbn's list of the 30,000 commonest passwords.
func isCommon(lower string) bool {
	return slices.Contains(frequency.FrequencyLists["passwords"], lower)
}

// Generate returns ten random letters and digits, for a person to type once and then change.
func Generate() string {
	const alphabet = "ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789" // without those that look alike
	generated := make([]byte, 10)
	for i := range generated {
		index, _ := rand.Int(rand.Reader, big.NewInt(int64(len(alphabet)))) // It never fails.
		generated[i] = alphabet[index.Int64()]
	}
	return string(generated)
}
