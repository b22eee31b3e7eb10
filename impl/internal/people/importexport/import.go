package importexport

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/postern-id/postern/impl/internal/people/account"
	"github.com/postern-id/postern/impl/internal/people/password"
	"github.com/postern-id/postern/impl/internal/platform/fault"
)

const (
	maxFaults = 100
	batchSize = 256
)

// Options change an import.
type Options struct {
	DryRun bool
	// SkipExisting passes over a row whose id exists, which is otherwise a fault.
	SkipExisting bool
	// LiteralPasswords takes a password that looks like a hash or a mask, which is otherwise a fault.
	LiteralPasswords bool
	// Progress is told of each row. The total is -1 while it is not known.
	Progress func(stage string, done, total int)
}

// Result is what an import found.
type Result struct {
	Imported, Skipped int
	// Faults name the first bad rows, each by its line and cause.
	Faults []string
	// Windows1252 says that the file was not UTF-8.
	Windows1252 bool
}

// Import creates the identities in a file, all or none.
//
// It checks every row, then hashes them into a temporary file, and only then
// opens a transaction. So memory stays small, and so does the time for which
// a server on the same database cannot write.
func Import(ctx context.Context, accounts *account.Store, file io.ReadSeeker, options Options) (Result, error) {
	im := &importer{
		accounts:  accounts,
		Options:   options,
		firstLine: map[string]int{},
		groupLine: map[string]int{},
		skipped:   map[int]bool{},
	}
	source := newLines(file)
	err := read(source, func(r row) error { return im.check(ctx, r) })
	im.Windows1252 = source.legacy
	if err == nil && im.bad > 0 {
		err = fmt.Errorf("%d of the %d rows are wrong", im.bad, im.bad+im.Imported+im.Skipped)
	}
	if err != nil || im.DryRun {
		return im.Result, err
	}
	im.firstLine, im.groupLine = nil, nil
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return im.Result, err
	}
	return im.Result, im.write(ctx, file)
}

type importer struct {
	Options
	Result
	accounts *account.Store
	bad      int
	// firstLine and groupLine say where each folded id and group name was first seen.
	firstLine, groupLine map[string]int
	skipped              map[int]bool // by line
}

// tidy trims all but the password, and reports what is wrong with the row by itself.
func (r *row) tidy() (problems fault.Problems) {
	for _, field := range []*string{&r.ID, &r.Name, &r.Email, &r.PasswordHash, &r.TOTPSecret, r.VerifiedEmail} {
		if field != nil {
			*field = strings.TrimSpace(*field)
		}
	}
	if problems = r.problems; len(problems) > 0 {
		return problems
	}
	problems = r.draft().Check()
	if r.VerifiedEmail != nil {
		account.CheckEmail(&problems, "verified_email", *r.VerifiedEmail)
	}
	if r.PasswordHash != "" && r.Password != "" {
		problems.Add("password_hash", "cannot be given together with a password")
	} else if r.PasswordHash != "" {
		problems.Check("password_hash", password.CheckHash(r.PasswordHash))
	}
	if r.TOTPSecret != "" {
		var err error
		r.TOTPSecret, err = account.ParseTOTPSecret(r.TOTPSecret)
		problems.Check("totp_secret", err)
	}
	var groups groupList
	for _, name := range r.Groups {
		name = strings.TrimSpace(name)
		same := func(other string) bool { return account.Fold(other) == account.Fold(name) }
		if name != "" && !slices.ContainsFunc(groups, same) {
			account.CheckName(&problems, "groups", name)
			groups = append(groups, name)
		}
	}
	r.Groups = groups
	return problems
}

func (r *row) draft() account.Draft {
	return account.Draft{ID: r.ID, Name: r.Name, Email: r.Email, Password: r.Password}
}

func (im *importer) check(ctx context.Context, r row) error {
	im.Progress("Checking", im.Imported+im.Skipped+im.bad+1, -1)
	problems := r.tidy()
	if !im.LiteralPasswords {
		problems.Check("password", checkIsPlain(r.Password))
	}
	if len(problems) == 0 {
		if err := im.checkNames(ctx, r, &problems); err != nil {
			return err
		}
	}
	switch {
	case len(problems) > 0:
		if im.bad++; im.bad <= maxFaults {
			im.Faults = append(im.Faults, fmt.Sprintf("line %d: %s", r.line, strings.Join(problems.Strings(), "; ")))
		}
	case im.skipped[r.line]:
		im.Skipped++
	default:
		im.Imported++
	}
	return ctx.Err()
}

// checkNames holds the row's id and groups against the rest of the file and the database.
func (im *importer) checkNames(ctx context.Context, r row, problems *fault.Problems) error {
	id := strings.Clone(account.Fold(r.ID)) // Cloned, or the map would keep each whole row alive.
	use, err := im.accounts.UseOf(ctx, r.ID)
	switch {
	case err != nil:
		return err
	case im.firstLine[id] != 0:
		problems.Add("id", "%q is also on line %d", r.ID, im.firstLine[id])
		return nil
	case use == account.ByGroup || im.groupLine[id] != 0:
		problems.Add("id", "%q is the name of a group", r.ID)
	case use == account.ByIdentity && im.SkipExisting:
		im.skipped[r.line] = true
	case use == account.ByIdentity:
		problems.Add("id", "%q exists already; --skip-existing passes over such rows", r.ID)
	}
	im.firstLine[id] = r.line

	for _, name := range r.Groups {
		group := strings.Clone(account.Fold(name))
		if im.groupLine[group] != 0 {
			continue
		}
		if use, err = im.accounts.UseOf(ctx, name); err != nil {
			return err
		}
		if use == account.ByIdentity || im.firstLine[group] != 0 {
			problems.Add("groups", "%q is the id of an identity", name)
		} else {
			im.groupLine[group] = r.line
		}
	}
	return nil
}

func (im *importer) write(ctx context.Context, file io.Reader) error {
	spool, err := os.CreateTemp("", "postern-import-")
	if err != nil {
		return err
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	if os.Remove(spool.Name()) != nil {
		defer os.Remove(spool.Name())
	}
	defer spool.Close()
	if err := im.prepareAll(ctx, file, gob.NewEncoder(spool)); err != nil {
		return err
	}
	if _, err := spool.Seek(0, io.SeekStart); err != nil {
		return err
	}
	prepared, written := gob.NewDecoder(spool), 0
	return im.accounts.InsertAll(ctx, func() (batch []account.Listed, err error) {
		im.Progress("Writing", written, im.Imported)
		if err := prepared.Decode(&batch); !errors.Is(err, io.EOF) && err != nil {
			return nil, err
		}
		written += len(batch)
		return batch, nil
	})
}

func (im *importer) prepareAll(ctx context.Context, file io.Reader, spool *gob.Encoder) error {
	var pending []row
	done := 0
	flush := func() error {
		batch := make([]account.Listed, len(pending))
		hashing, ctx := errgroup.WithContext(ctx)
		hashing.SetLimit(runtime.NumCPU())
		for i, r := range pending {
			hashing.Go(func() (err error) {
				batch[i], err = im.prepare(ctx, r)
				return err
			})
			done++
			im.Progress("Hashing", done, im.Imported)
		}
		if err := hashing.Wait(); err != nil || len(batch) == 0 {
			return err
		}
		pending = nil
		return spool.Encode(batch)
	}
	err := read(newLines(file), func(r row) error {
		if !im.skipped[r.line] {
			pending = append(pending, r)
		}
		if len(pending) < batchSize {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

func (im *importer) prepare(ctx context.Context, r row) (account.Listed, error) {
	if problems := r.tidy(); len(problems) > 0 {
		return account.Listed{}, fmt.Errorf("line %d changed during the import", r.line)
	}
	identity, err := im.accounts.Prepare(ctx, r.draft())
	if identity.VerifiedEmail = identity.Email; r.VerifiedEmail != nil {
		identity.VerifiedEmail = *r.VerifiedEmail
	}
	if r.PasswordHash != "" {
		identity.PasswordHash = r.PasswordHash
	}
	if r.TOTPSecret != "" {
		identity.SealedTOTP = im.accounts.SealTOTP(r.TOTPSecret)
	}
	return account.Listed{Identity: identity, Groups: []string(r.Groups)}, err
}
