package session

import (
	"slices"
	"time"
)

// ByProvider is the method of a sign-in at an upstream provider. RFC 8176 has no word for it.
const ByProvider = "fed"

// Proof is one thing that a person showed to sign in. Package signin has the kinds, and says what each is worth.
type Proof struct {
	Kind string `json:"kind"`
	// Method is the kind in the words of RFC 8176.
	Method string `json:"method"`
	// At is when it was checked, here or at a provider, in microseconds since 1970.
	At int64 `json:"at"`
}

// Proofs are in the order in which they were given.
type Proofs []Proof

// Methods is the amr claim.
func (p Proofs) Methods() (methods []string) {
	for _, proof := range p {
		if !slices.Contains(methods, proof.Method) {
			methods = append(methods, proof.Method)
		}
	}
	return methods
}

// Latest is the auth_time claim.
func (p Proofs) Latest() time.Time {
	var latest int64
	for _, proof := range p {
		latest = max(latest, proof.At)
	}
	return time.UnixMicro(latest).UTC()
}

// IsUpstream reports whether a provider vouched for the session's person.
func (s *Session) IsUpstream() bool { return slices.Contains(s.Methods, ByProvider) }

func (s *Session) setProofs(proofs Proofs) {
	s.Proofs.V, s.Methods, s.AuthenticatedAt.Time = proofs, proofs.Methods(), proofs.Latest()
}
