package probe

import (
	"bytes"
	"crypto/rand"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/mail"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"time"

	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/gen/identity"
)

// Authenticator is a person's TOTP app.
type Authenticator struct {
	Secret string

	probe *Probe
}

// Authenticator returns an app that has a secret.
func (p *Probe) Authenticator(secret string) Authenticator { return Authenticator{secret, p} }

// EnableTOTP turns TOTP on for a person.
func (p *Probe) EnableTOTP(person Person) Authenticator {
	p.Helper()
	secret := (rand.Text() + rand.Text())[:32]
	p.Got(p.Identity.SetTOTP(p.Ctx, identity.TOTPChange{ID: person.ID, TOTPRequired: true, TOTPSecret: &secret})).Is(http.StatusOK)
	return p.Authenticator(secret)
}

// Code is the code of some steps from now. A server takes those of steps 0 and
// 1 for certain, each once.
func (a Authenticator) Code(steps int) string {
	code, err := totp.GenerateCode(a.Secret, a.probe.Now().Add(time.Duration(steps)*30*time.Second))
	a.probe.Must(err)
	return code
}

// Mail is a message. A notice has no Code.
type Mail struct {
	Header     mail.Header
	Text, HTML string
	Code, Link string
}

// ParseMail reads a message that has a text and an HTML part, and a code.
func (p *Probe) ParseMail(raw []byte) Mail {
	p.Helper()
	parsed := p.parseMail(raw)
	require.NotEmpty(p, parsed.Code, "a code in: %s", parsed.Text)
	return parsed
}

func (p *Probe) parseMail(raw []byte) Mail {
	p.Helper()
	message, err := mail.ReadMessage(bytes.NewReader(raw))
	p.Must(err)
	_, params, err := mime.ParseMediaType(message.Header.Get("Content-Type"))
	p.Must(err)
	parsed, parts := Mail{Header: message.Header}, multipart.NewReader(message.Body, params["boundary"])
	for _, into := range []*string{&parsed.Text, &parsed.HTML} {
		part, err := parts.NextPart()
		p.Must(err)
		text, err := io.ReadAll(part)
		p.Must(err)
		*into = string(text)
	}
	parsed.Code, parsed.Link = regexp.MustCompile(`\b\d{6}\b`).FindString(parsed.Text), regexp.MustCompile(`https?://\S+`).FindString(parsed.Text)
	return parsed
}

// NeedsMail skips a test if the target's mail cannot be read.
func (p *Probe) NeedsMail() {
	if p.MailDir == "" {
		p.Skipf("the server's mail cannot be read: give --mail-dir")
	}
}

// TakeMail waits for the oldest mail with a code to an address, and removes it from the target's folder.
func (p *Probe) TakeMail(address string) Mail {
	p.Helper()
	return p.takeMail(address, true)
}

// TakeNotice is TakeMail for a mail with no code.
func (p *Probe) TakeNotice(address string) Mail {
	p.Helper()
	return p.takeMail(address, false)
}

func (p *Probe) takeMail(address string, withCode bool) (found Mail) {
	p.Helper()
	p.NeedsMail()
	p.Eventually("a mail to "+address, func() bool {
		files, _ := filepath.Glob(filepath.Join(p.MailDir, "*.eml"))
		for _, file := range files {
			raw, _ := os.ReadFile(file)
			if message, err := mail.ReadMessage(bytes.NewReader(raw)); err == nil && strings.Contains(message.Header.Get("To"), "<"+address+">") {
				if found = p.parseMail(raw); withCode == (found.Code != "") {
					p.Must(os.Remove(file))
					return true
				}
			}
		}
		return false
	})
	return found
}

// WrongCode returns six digits that are not the given ones.
func WrongCode(right string) string { return string('0'+(right[0]-'0'+1)%10) + right[1:] }
