package mockwebhook

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"
)

// tolerance is how far a signed timestamp may be from the receiver's clock.
const tolerance = 5 * time.Minute

// checkSigned checks the credentials of an event that depend on its body or have a header of their own.
func checkSigned(config Config, call Call) error {
	if config.APIKeyHeader != "" && !equal(call.Header.Get(config.APIKeyHeader), config.APIKey) {
		return errors.New(config.APIKeyHeader + ": is missing or wrong")
	}
	if config.HMACSecret != "" {
		timestamp := call.Header.Get("X-Timestamp")
		if !recent(timestamp, call.Time) {
			return errors.New("X-Timestamp: is missing or not recent")
		}
		if !equal(call.Header.Get("Authorization"), "HMAC "+config.HMACKey+":"+sum([]byte(config.HMACSecret), timestamp, call.Body)) {
			return errors.New("the HMAC in Authorization is missing or wrong")
		}
	}
	if config.SigningSecret != "" {
		key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(config.SigningSecret, "whsec_"))
		if err != nil {
			return errors.New("the receiver's signing secret is not whsec_ and base64")
		}
		timestamp := call.Header.Get("Webhook-Timestamp")
		if !recent(timestamp, call.Time) {
			return errors.New("webhook-timestamp: is missing or not recent")
		}
		want := "v1," + sum(key, call.Header.Get("Webhook-Id")+"."+timestamp, call.Body)
		if !slices.ContainsFunc(strings.Fields(call.Header.Get("Webhook-Signature")), func(sent string) bool { return equal(sent, want) }) {
			return errors.New("webhook-signature: is missing or wrong")
		}
	}
	return nil
}

func sum(key []byte, prefix string, body []byte) string {
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(prefix + "."))
	mac.Write(body)
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

func recent(timestamp string, now time.Time) bool {
	seconds, err := strconv.ParseInt(timestamp, 10, 64)
	return err == nil && now.Sub(time.Unix(seconds, 0)).Abs() <= tolerance
}
