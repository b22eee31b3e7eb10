// Package people is the wing that knows who someone is: identities with their
// credentials and groups, sessions, one-time codes, and import and export.
// It judges a single password or code. What a whole sign-in takes is signin's to say.
package people
