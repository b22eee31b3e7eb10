package importexport

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"slices"

	"github.com/postern-id/postern/impl/internal/people/account"
)

// Export writes every local identity, sorted by id, in a form that Import reads.
// People from a provider are left out: they come back at their next sign-in.
func Export(ctx context.Context, accounts *account.Store, out io.Writer, asJSON, withSecrets bool) error {
	each := func(write func(record) error) error {
		return accounts.Walk(ctx, func(listed account.Listed) (err error) {
			if listed.IsUpstream() {
				return nil
			}
			r := record{
				ID:     listed.ID,
				Name:   listed.Name,
				Email:  listed.Email,
				Groups: slices.DeleteFunc(groupList(listed.Groups), account.IsUpstreamName),
			}
			if listed.VerifiedEmail != listed.Email {
				r.VerifiedEmail = &listed.VerifiedEmail
			}
			if withSecrets {
				r.PasswordHash = listed.PasswordHash
				r.TOTPSecret, err = accounts.TOTPSecret(listed.Identity)
			}
			return errors.Join(err, write(r))
		})
	}
	if asJSON {
		encoder := json.NewEncoder(out)
		encoder.SetEscapeHTML(false)
		return each(func(r record) error { return encoder.Encode(r) })
	}

	header := []string{"id", "name", "email", "groups"}
	if withSecrets {
		header = []string{"id", "name", "email", "password_hash", "groups", "totp_secret"}
	}
	// Without this column, an import would take every address as verified.
	if unverified, err := accounts.AnyUnverified(ctx); err != nil {
		return err
	} else if unverified {
		header = append(header, "verified_email")
	}
	writer := csv.NewWriter(out)
	err := errors.Join(writer.Write(header), each(func(r record) error { return writer.Write(r.cells(header)) }))
	writer.Flush()
	return errors.Join(err, writer.Error())
}

func (r record) cells(header []string) []string {
	if r.VerifiedEmail == nil {
		r.VerifiedEmail = &r.Email
	}
	cells := make([]string, len(header))
	for i, column := range header {
		if column == "groups" {
			cells[i] = protect(r.Groups.cell())
		} else {
			cells[i] = protect(*r.text(column))
		}
	}
	return cells
}
