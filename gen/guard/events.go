package guard

import (
	"bytes"
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

const (
	// tolerance is how far a signed timestamp may be from the receiver's clock.
	tolerance = 5 * time.Minute
	// maxEvent is above Postern's largest event.
	maxEvent = 4 << 20
)

// Events checks the signatures of a delivery. With neither secret it refuses every one.
// An event may come twice: tell by the header webhook-id.
type Events struct {
	// SigningSecret is the subscription's, with its whsec_. For a day after a rotation either one will do.
	SigningSecret string
	// HMACKey and HMACSecret, if set, demand an HMAC authorization.
	HMACKey, HMACSecret string
	// Now is the clock. The default is time.Now.
	Now func() time.Time
}

// Wrap answers 401, with the reason, unless Verify passes. The handler can still read the body.
func (e *Events) Wrap(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxEvent))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		if err := e.Verify(r.Header, body); err != nil {
			http.Error(w, err.Error(), http.StatusUnauthorized)
			return
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(w, r)
	})
}

// Verify checks a delivery by its headers and its exact body. Its error names the header that is wrong.
func (e *Events) Verify(header http.Header, body []byte) error {
	if e.SigningSecret == "" && e.HMACSecret == "" {
		return errors.New("the receiver's guard.Events needs a SigningSecret or an HMACSecret")
	}
	return cmp.Or(e.checkHMAC(header, body), e.checkSignature(header, body))
}

func (e *Events) checkHMAC(header http.Header, body []byte) error {
	timestamp := header.Get("X-Timestamp")
	switch {
	case e.HMACSecret == "":
	case !e.recent(timestamp):
		return errors.New("X-Timestamp: is missing or not recent")
	case !equal(header.Get("Authorization"), "HMAC "+e.HMACKey+":"+sum([]byte(e.HMACSecret), timestamp, body)):
		return errors.New("the HMAC in Authorization is missing or wrong")
	}
	return nil
}

func (e *Events) checkSignature(header http.Header, body []byte) error {
	if e.SigningSecret == "" {
		return nil
	}
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(e.SigningSecret, "whsec_"))
	if err != nil || len(key) == 0 {
		return errors.New("the receiver's signing secret is not whsec_ and base64")
	}
	timestamp := header.Get("Webhook-Timestamp")
	if !e.recent(timestamp) {
		return errors.New("webhook-timestamp: is missing or not recent")
	}
	want := "v1," + sum(key, header.Get("Webhook-Id")+"."+timestamp, body)
	matches := func(sent string) bool { return equal(sent, want) }
	if !slices.ContainsFunc(strings.Fields(header.Get("Webhook-Signature")), matches) {
		return errors.New("webhook-signature: is missing or wrong")
	}
	return nil
}

func (e *Events) recent(timestamp string) bool {
	seconds, err := strconv.ParseInt(timestamp, 10, 64)
	return err == nil && timeBy(e.Now).Sub(time.Unix(seconds, 0)).Abs() <= tolerance
}

func sum(key []byte, prefix string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(prefix + "."))
	mac.Write(body)
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func equal(a, b string) bool { return hmac.Equal([]byte(a), []byte(b)) }
