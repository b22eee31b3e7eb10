// Package fault has the errors that a caller is told about. Domain packages
// return them, and each API renders them in its own body. Any other error is
// logged, and the caller learns only that something failed.
package fault

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/postern-id/postern/db"
)

// Kind says what went wrong, in terms that every API can translate.
type Kind int

// The kinds of fault.
const (
	Internal Kind = iota
	Invalid
	Unauthenticated
	Forbidden
	NotFound
	WrongMethod
	TimedOut
	Conflict
	TooLarge
	Throttled
	Unavailable
)

// Error is a fault with a text that is safe to show to the caller.
type Error struct {
	Kind    Kind
	Message string
	// Code refines Kind where a protocol has its own words, such as OAuth's invalid_grant.
	Code       string
	Problems   Problems
	RetryAfter time.Duration
	// Cause is for the log only.
	Cause error

	expired bool
}

// New returns a fault with a formatted message.
func New(kind Kind, format string, args ...any) *Error {
	return &Error{Kind: kind, Message: fmt.Sprintf(format, args...)}
}

// Expired is New for a challenge that is unknown, used or too old. A page answers that by starting again.
func Expired(kind Kind, format string, args ...any) *Error {
	e := New(kind, format, args...)
	e.expired = true
	return e
}

// IsExpired reports whether err is from Expired.
func IsExpired(err error) bool { return err != nil && From(err).expired }

// WithCode sets the Code.
func (e *Error) WithCode(code string) *Error {
	e.Code = code
	return e
}

// Because sets the Cause.
func (e *Error) Because(cause error) *Error {
	e.Cause = cause
	return e
}

// Text is everything that the caller is told, on one line.
func (e *Error) Text() string {
	if len(e.Problems) > 0 {
		return strings.Join(e.Problems.Strings(), "; ")
	}
	return e.Message
}

// Sentence is Text for a person at a form.
func (e *Error) Sentence() string {
	if len(e.Problems) == 0 {
		return e.Message
	}
	sentences := make([]string, len(e.Problems))
	for i, problem := range e.Problems {
		field := strings.TrimSpace(strings.ReplaceAll(problem.Field, "_", " "))
		sentences[i] = "The " + field + " " + problem.Reason + "."
	}
	return strings.Join(sentences, " ")
}

func (e *Error) Error() string {
	if e.Cause != nil {
		return e.Text() + " (" + e.Cause.Error() + ")"
	}
	return e.Text()
}

func (e *Error) Unwrap() error { return e.Cause }

// From returns what a caller may know of any error.
func From(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	switch {
	case errors.Is(err, db.ErrUnavailable):
		return New(Unavailable, "The database is not available. Try again shortly.").Because(err)
	case errors.Is(err, db.ErrUnstorable):
		return New(Invalid, "The request has text with a NUL character or broken UTF-8.")
	case errors.Is(err, db.ErrReference):
		return New(Conflict, "Something that the request refers to has just been deleted.").Because(err)
	}
	return New(Internal, "Postern could not complete the request.").Because(err)
}

// Is reports whether err is a fault of the given kind.
func Is(err error, kind Kind) bool {
	return err != nil && From(err).Kind == kind
}

// IfMissing turns the database's "no rows" into a fault, and leaves other errors alone.
func IfMissing(err error, kind Kind, format string, args ...any) error {
	if errors.Is(err, db.ErrNoRows) {
		return New(kind, format, args...)
	}
	return err
}
