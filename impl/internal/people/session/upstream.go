package session

import "slices"

// ByProvider is the method of a sign-in at an upstream provider. RFC 8176 has no word for it.
const ByProvider = "fed"

// IsUpstream reports whether a provider vouched for the session's person.
func (s *Session) IsUpstream() bool { return slices.Contains(s.Methods, ByProvider) }
