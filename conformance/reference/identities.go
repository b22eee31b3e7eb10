package reference

import (
	"crypto/rand"

	"github.com/stretchr/testify/assert"

	"github.com/postern-id/postern/conformance/probe"
	"github.com/postern-id/postern/gen/identity"
)

func addIdentity(p *probe.Probe) (probe.Person, identity.Identity) {
	p.Helper()
	id := probe.Unique("person")
	person := probe.Person{ID: id, Password: rand.Text(), Name: "Maya Okafor", Email: id + "@example.com"}
	body := identity.NewIdentity{ID: id, Password: &person.Password, Name: &person.Name, Email: &person.Email}
	return person, ask[identity.Identity](p, "POST", "/identities", body)
}

// ask is a call that must succeed.
func ask[Output any](p *probe.Probe, method, path string, input any) Output {
	p.Helper()
	return probe.Decode[Output](call(p, method, path, input).Succeeded())
}

func readIdentity(p *probe.Probe, id string) identity.Identity {
	p.Helper()
	return ask[identity.Identity](p, "GET", "/identities?id="+id, nil)
}

// hashOf skips the case on a server that keeps hashes from this caller, since only they show a change of password.
func hashOf(p *probe.Probe, id string) string {
	p.Helper()
	hash := readIdentity(p, id).Password
	if hash == "" {
		p.Skipf("the server does not show this caller the hash of a password")
	}
	return hash
}

func enableTOTP(p *probe.Probe, id string) probe.Authenticator {
	p.Helper()
	secret := (rand.Text() + rand.Text())[:32]
	change := identity.TOTPChange{ID: id, TOTPRequired: true, TOTPSecret: &secret}
	assert.Equal(p, id, ask[identity.IdentityReference](p, "POST", "/identities/totp", change).ID)
	return p.Authenticator(secret)
}

// Identities is the part of OpenSentry's identity provider that needs no login.
func Identities(must Rule) {
	must("a new identity can be read, and its password is never shown as it was sent", func(p *probe.Probe) {
		person, created := addIdentity(p)
		for _, shown := range []identity.Identity{created, readIdentity(p, person.ID)} {
			assert.Equal(p, []string{person.ID, person.Name, person.Email}, []string{shown.ID, shown.Name, shown.Email})
			assert.NotEqual(p, person.Password, shown.Password)
		}
	})

	must("a new identity needs an id, and nothing else", func(p *probe.Probe) {
		id := probe.Unique("person")
		assert.Equal(p, id, ask[identity.Identity](p, "POST", "/identities", identity.NewIdentity{ID: id}).ID)
		call(p, "POST", "/identities", probe.Object{"name": "Maya Okafor"}).Refused()
	})

	must("an update changes an identity's name", func(p *probe.Probe) {
		person, _ := addIdentity(p)
		change := identity.IdentityChange{ID: person.ID, Name: new("Maya O."), Email: &person.Email}
		assert.Equal(p, "Maya O.", ask[identity.Identity](p, "PUT", "/identities", change).Name)
		assert.Equal(p, "Maya O.", readIdentity(p, person.ID).Name)
	})

	must("a password changes at its own route, and not by an update", func(p *probe.Probe) {
		person, _ := addIdentity(p)
		before, change := hashOf(p, person.ID), identity.PasswordChange{ID: person.ID, Password: rand.Text()}
		call(p, "PUT", "/identities", change) // It may be refused or passed over.
		assert.Equal(p, before, hashOf(p, person.ID), "after an update")
		assert.Equal(p, person.ID, ask[identity.IdentityReference](p, "POST", "/identities/password", change).ID)
		assert.NotEqual(p, before, hashOf(p, person.ID))
	})

	must("a challenge of the type TOTP can be read, and is verified by the identity's own secret", func(p *probe.Probe) {
		person, _ := addIdentity(p)
		app := enableTOTP(p, person.ID)
		created := ask[identity.Challenge](p, "POST", "/challenges", identity.NewChallenge{
			Sub: person.ID, Aud: "checkout", TTL: 300, RedirectTo: "/paid", CodeType: "TOTP", Code: "unused",
		})
		read := ask[identity.Challenge](p, "GET", "/challenges?otp_challenge="+created.OTPChallenge, nil)
		for _, shown := range []identity.Challenge{created, read} {
			assert.Equal(p, []any{person.ID, "checkout", "/paid", "TOTP", 300, shown.Iat + 300},
				[]any{shown.Sub, shown.Aud, shown.RedirectTo, shown.CodeType, shown.TTL, shown.Exp})
		}
		verify := func(code string) identity.ChallengeVerification {
			answer := identity.ChallengeAnswer{OTPChallenge: created.OTPChallenge, Code: code}
			return ask[identity.ChallengeVerification](p, "POST", "/challenges/verify", answer)
		}
		assert.False(p, verify(probe.WrongCode(app.Code(0))).Verified)
		right := verify(app.Code(0))
		assert.Equal(p, []any{true, "/paid"}, []any{right.Verified, right.RedirectTo})
	})

	must("a recovery mails a code, which sets the password", func(p *probe.Probe) {
		p.NeedsMail()
		person, _ := addIdentity(p)
		before := hashOf(p, person.ID)
		ask[identity.MailSent](p, "POST", "/identities/recover", identity.IdentityReference{ID: person.ID})
		recoverWith := func(code string) bool {
			input := identity.RecoveryRequest{ID: person.ID, VerificationCode: code, Password: rand.Text(), RedirectTo: "/"}
			return ask[identity.Verification](p, "POST", "/identities/recoververification", input).Verified
		}
		code := p.TakeMail(person.Email).Code
		assert.False(p, recoverWith(probe.WrongCode(code)))
		assert.Equal(p, before, hashOf(p, person.ID), "after a wrong code")
		assert.True(p, recoverWith(code))
		assert.NotEqual(p, before, hashOf(p, person.ID))
	})

	must("a deletion mails a code, which deletes the identity", func(p *probe.Probe) {
		p.NeedsMail()
		person, _ := addIdentity(p)
		ask[identity.MailSent](p, "DELETE", "/identities", identity.IdentityReference{ID: person.ID})
		deleteWith := func(code string) bool {
			input := identity.DeletionRequest{ID: person.ID, VerificationCode: code, RedirectTo: "/"}
			return ask[identity.Verification](p, "POST", "/identities/deleteverification", input).Verified
		}
		code := p.TakeMail(person.Email).Code
		assert.False(p, deleteWith(probe.WrongCode(code)))
		readIdentity(p, person.ID)
		assert.True(p, deleteWith(code))
		call(p, "GET", "/identities?id="+person.ID, nil).Lacks(person.Email)
	})
}
