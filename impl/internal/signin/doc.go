// Package signin is the wing that runs one attempt to sign in, whatever started it.
//
// An Attempt has a Demand and the proofs so far, and Attempt.Needs alone says what is missing.
// Each kind of proof has a file: password.go, code.go and provider.go. A Login is an attempt that
// is stored between requests, with a Purpose that says what happens at its end.
//
// A login has three secrets. Its challenge goes to whoever checks the person's
// credentials. Its verifier goes to the person who passed. A cookie marks the
// browser that began it. Finishing takes the verifier and the cookie, so a link
// that is sent to someone else signs in neither them nor the sender.
package signin
