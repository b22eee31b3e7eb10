package upstream

import (
	"encoding/xml"
	"errors"
	"fmt"
	"strings"

	"github.com/crewjam/saml"
)

// This file words the log's reasons for refusing a SAML message, for an operator who must mend the cause.

const signBoth = `At Entra, set the signing option to "Sign SAML response and assertion". ` +
	"At AD FS, run Set-AdfsRelyingPartyTrust with -SamlResponseSignature MessageAndAssertion"

// samlReason digs out what the library hides behind "Authentication failed", and says what to change.
func samlReason(err error) error {
	if invalid, ok := errors.AsType[*saml.InvalidResponseError](err); ok && invalid.PrivateErr != nil {
		err = invalid.PrivateErr
	}
	var advice string
	// The library has no error values for the first two.
	switch {
	case err == nil:
		return nil
	case strings.Contains(err.Error(), "RequireSignedResponseForCBC"):
		return errors.New("the assertion is encrypted with CBC in a response that is not signed, " +
			"and to decrypt that could reveal other assertions. " +
			"Have the provider sign the response too, or encrypt with AES-GCM, or not encrypt. " + signBoth)
	case strings.Contains(err.Error(), "SHA-1 based"):
		advice = "have the provider sign with SHA-256"
	case errors.Is(err, saml.ErrExpired), errors.Is(err, saml.ErrNotYetValid):
		advice = fmt.Sprintf("check both clocks, which may differ by %.0f minutes", clockSkew.Minutes())
	case errors.Is(err, saml.ErrDecryptionFailed):
		advice = "have the provider encrypt to the certificate in " + SAMLMetadataPath
	case errors.Is(err, saml.ErrDestinationMismatch):
		advice = "give the provider the addresses in " + SAMLMetadataPath + ", which follow SVC_BASE_URI"
	case errors.Is(err, saml.ErrIssuerMismatch):
		advice = "check the provider's metadata and SAML_IDP_ENTITY_ID"
	default:
		return err
	}
	return fmt.Errorf("%w: %s", err, advice)
}

// refusalIn returns what a response says if it is a refusal, or else nil. The library keeps only the outer code.
func refusalIn(document []byte) error {
	var response struct{ Status saml.Status }
	err := xml.Unmarshal(document, &response) //nolint:gosec // Its size is bounded, and its type is plain data.
	if err != nil || response.Status.StatusCode.Value == "" {
		return nil
	}
	return refusal(response.Status)
}

// refusal is nil for a success. A refusal is often unsigned, so its text is quoted and cut short.
func refusal(status saml.Status) error {
	if status.StatusCode.Value == saml.StatusSuccess {
		return nil
	}
	short := func(code string) string { return strings.TrimPrefix(code, "urn:oasis:names:tc:SAML:2.0:status:") }
	said, inner := fmt.Sprintf("%.100q", short(status.StatusCode.Value)), status.StatusCode.StatusCode
	if inner != nil {
		said += fmt.Sprintf(", the inner code %.100q", short(inner.Value))
	}
	if status.StatusMessage != nil {
		said += fmt.Sprintf(" and the message %.1000q", strings.TrimSpace(status.StatusMessage.Value))
	}
	return fmt.Errorf("the provider refused, with the status %s: %s", said, adviceOn(inner))
}

func adviceOn(inner *saml.StatusCode) string {
	if inner != nil {
		switch inner.Value {
		case saml.StatusNoAuthnContext:
			return "set SAML_DISABLE_CONTEXT=true, or a SAML_AUTHN_CONTEXT that the provider offers"
		case saml.StatusInvalidNameIDPolicy:
			return "have the provider send a name in the format of SAML_NAMEID_FORMAT, or change that"
		case saml.StatusRequestDenied:
			return "check at the provider that the person may use this application, " +
				"and that it has the certificate in " + SAMLMetadataPath
		}
	}
	return "see the provider's own log"
}
