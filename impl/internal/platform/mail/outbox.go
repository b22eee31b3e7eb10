// Package mail sends Postern's mail. A message waits, encrypted, in the job
// queue, so it survives a restart and an outage of the mail server.
package mail

import (
	"bytes"
	"context"
	"crypto/rand"
	"embed"
	"encoding/json"
	"errors"
	html "html/template"
	"log/slog"
	netmail "net/mail"
	"os"
	"path/filepath"
	"strings"
	text "text/template"
	"time"

	"github.com/riverqueue/river"
	gomail "github.com/wneessen/go-mail"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/impl/internal/platform/jobs"
	"github.com/postern-id/postern/impl/internal/platform/textfile"
	"github.com/postern-id/postern/impl/internal/platform/vault"
)

//go:embed templates
var templates embed.FS

const (
	giveUpAfter              = 24 * time.Hour
	messageLabel vault.Label = "queued mail"
)

// Message is a mail that carries a one-time code, a link, or a notice.
type Message struct {
	To      string `json:"to"`
	Subject string `json:"subject"`
	// Notice, if set, is all that the mail says.
	Notice string `json:"notice,omitempty"`
	// Action completes "Enter this code to …", or with no code "Open this link to …".
	Action  string `json:"action"`
	Code    string `json:"code"`
	Minutes int    `json:"minutes"`
	Link    string `json:"link"`
	// LinkMinutes is set if the link works without the code.
	LinkMinutes int `json:"link_minutes,omitempty"`
}

// Outbox queues mail and sends it.
type Outbox struct {
	Vault *vault.Vault
	Jobs  *jobs.Queue
	Now   func() time.Time
	Log   *slog.Logger
	From  netmail.Address
	// Server is nil if mail is to be written to Dir as .eml files instead.
	Server *Server
	Dir    string
}

type sendMail struct {
	// ID and Date stay the same on each try.
	ID     string    `json:"id"`
	Date   time.Time `json:"date"`
	Sealed []byte    `json:"sealed"`
}

func (sendMail) Kind() string { return "send_mail" }

// Deliver has the job queue send mail. Call it before the queue starts.
func (o *Outbox) Deliver() { jobs.Handle(o.Jobs, o.work) }

// Send queues a mail with a transaction.
func (o *Outbox) Send(ctx context.Context, tx *db.Tx, message Message) error {
	plain, err := json.Marshal(message)
	if err != nil {
		return err
	}
	job := sendMail{ID: rand.Text(), Date: o.Now(), Sealed: o.Vault.Seal(messageLabel, plain)}
	return o.Jobs.Add(ctx, tx, job, time.Time{})
}

func (o *Outbox) work(ctx context.Context, job *river.Job[sendMail]) error {
	message, err := o.compose(job.Args)
	if err != nil {
		o.Log.ErrorContext(ctx, "gave up on a mail", "id", job.Args.ID, "fault", err.Error())
		return river.JobCancel(err)
	}
	if o.Server != nil {
		err = o.Server.send(ctx, message)
	} else {
		err = o.write(job.Args, message)
	}
	age := o.Now().Sub(job.Args.Date)
	switch {
	case err == nil:
		return nil
	case isRefusedRecipient(err) || age > giveUpAfter:
		o.Log.ErrorContext(ctx, "gave up on a mail", "id", job.Args.ID, "fault", err.Error())
		return river.JobCancel(err)
	}
	o.Log.WarnContext(ctx, "could not send a mail; will try again", "id", job.Args.ID, "fault", err.Error())
	// Soon at first, because a code is good for only minutes.
	return river.JobSnooze(min(max(age/4, 2*time.Second), 5*time.Minute))
}

func (o *Outbox) compose(queued sendMail) (*gomail.Msg, error) {
	plain, err := o.Vault.Unseal(messageLabel, queued.Sealed)
	if err != nil {
		return nil, err
	}
	var content Message
	if err := json.Unmarshal(plain, &content); err != nil {
		return nil, err
	}
	template := "templates/code"
	if content.Notice != "" {
		template = "templates/notice"
	}
	message := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	message.Subject(content.Subject)
	message.SetDateWithValue(queued.Date)
	message.SetMessageIDWithValue(queued.ID + o.From.Address[strings.LastIndex(o.From.Address, "@"):])
	message.SetGenHeader("Auto-Submitted", "auto-generated")
	return message, errors.Join(
		message.From(o.From.String()), message.To(content.To),
		message.SetBodyTextTemplate(text.Must(text.ParseFS(templates, template+".txt")), content),
		message.AddAlternativeHTMLTemplate(html.Must(html.ParseFS(templates, template+".html")), content),
	)
}

func (o *Outbox) write(queued sendMail, message *gomail.Msg) error {
	var content bytes.Buffer
	_, err := message.WriteTo(&content)
	if err := errors.Join(err, os.MkdirAll(o.Dir, 0o700)); err != nil {
		return err
	}
	name := queued.Date.UTC().Format("20060102T150405.000000") + "-" + queued.ID[:8] + ".eml"
	return textfile.Replace(filepath.Join(o.Dir, name), content.Bytes())
}
