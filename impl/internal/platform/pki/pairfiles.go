package pki

import (
	"bytes"
	"crypto"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"slices"

	"github.com/youmark/pkcs8"
	"software.sslmate.com/src/go-pkcs12"
)

// This file reads the pairs that operators bring. Its errors continue a sentence that starts with a file's setting.

// ErrPassphrase means that a key is encrypted and that the passphrase, if there is one, does not open it.
var ErrPassphrase = errors.New("is encrypted, and the passphrase is missing or wrong")

// Passphrase is asked only for a key that may need one. It returns "" if there is none.
type Passphrase func() (string, error)

// PlainKey returns PEM content in which the key is not encrypted. It opens
// PKCS#8 and the older form with a DEK-Info header.
func PlainKey(content []byte, passphrase Passphrase) ([]byte, error) {
	for block, rest := pem.Decode(content); block != nil; block, rest = pem.Decode(rest) {
		decrypt := decryptPKCS8
		if block.Headers["DEK-Info"] != "" {
			decrypt = decryptLegacy
		} else if block.Type != "ENCRYPTED PRIVATE KEY" {
			continue
		}
		secret, err := passphrase()
		switch {
		case err != nil:
			return nil, err
		case secret == "":
			return nil, ErrPassphrase
		}
		key, err := decrypt(block, []byte(secret))
		if err != nil {
			return nil, err
		}
		return keyPEM(key)
	}
	return content, nil
}

func decryptPKCS8(block *pem.Block, passphrase []byte) (key crypto.PrivateKey, err error) {
	defer func() {
		if recover() != nil { // The library does not check the length of the IV or of the data.
			err = errors.New("holds a damaged key")
		}
	}()
	key, err = pkcs8.ParsePKCS8PrivateKey(block.Bytes, passphrase)
	switch {
	case err == nil:
		return key, nil
	case err.Error() == "pkcs8: incorrect password":
		return nil, ErrPassphrase
	}
	return nil, fmt.Errorf("is encrypted in a way that is not read (%w): write it again with openssl pkey -aes256", err)
}

func decryptLegacy(block *pem.Block, passphrase []byte) (crypto.PrivateKey, error) {
	der, err := x509.DecryptPEMBlock(block, passphrase) //nolint:staticcheck // Its weakness needs a stranger's input.
	if errors.Is(err, x509.IncorrectPasswordError) {
		return nil, ErrPassphrase
	} else if err != nil {
		return nil, fmt.Errorf("cannot be decrypted (%w): write it again with openssl pkey -aes256", err)
	}
	if key, err := x509.ParsePKCS1PrivateKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParseECPrivateKey(der); err == nil {
		return key, nil
	}
	if key, err := x509.ParsePKCS8PrivateKey(der); err == nil {
		return key, nil
	}
	return nil, ErrPassphrase // One wrong passphrase in 256 leaves a padding that looks right.
}

// ParsePKCS12 returns the key in a .pfx or .p12 file with its certificate and chain.
func ParsePKCS12(content []byte, passphrase Passphrase) (tls.Certificate, error) {
	// One that has no passphrase opens even if there is one for another key.
	key, first, others, err := pkcs12.DecodeChain(content, "")
	if errors.Is(err, pkcs12.ErrIncorrectPassword) {
		var secret string
		if secret, err = passphrase(); err != nil {
			return tls.Certificate{}, err
		}
		key, first, others, err = pkcs12.DecodeChain(content, secret)
	}
	switch {
	case errors.Is(err, pkcs12.ErrIncorrectPassword):
		return tls.Certificate{}, ErrPassphrase
	case err != nil && bytes.Contains(content, []byte("-----BEGIN ")):
		return tls.Certificate{}, errors.New("is PEM and not PKCS#12: name it in CERT_FILE and KEY_FILE instead")
	case err != nil:
		return tls.Certificate{}, fmt.Errorf("is not a PKCS#12 file with one key and its certificate: %w", err)
	}
	// The library takes the first certificate for the key's, but the format has no order.
	all := append([]*x509.Certificate{first}, others...)
	own := slices.IndexFunc(all, func(certificate *x509.Certificate) bool { return isFor(certificate, key) })
	if own < 0 {
		return tls.Certificate{}, errors.New("holds no certificate for its key")
	}
	return tls.Certificate{PrivateKey: key, Leaf: all[own], Certificate: chainFrom(own, all)}, nil
}

func isFor(certificate *x509.Certificate, key crypto.PrivateKey) bool {
	signer, signs := key.(crypto.Signer)
	public, compares := certificate.PublicKey.(interface{ Equal(crypto.PublicKey) bool })
	return signs && compares && public.Equal(signer.Public())
}

// chainFrom puts each certificate before its issuer's, as TLS 1.2 demands. Any that are left come last.
func chainFrom(leaf int, all []*x509.Certificate) (chain [][]byte) {
	left := slices.Clone(all)
	for next := leaf; len(left) > 0; {
		taken := left[next]
		chain, left = append(chain, taken.Raw), slices.Delete(left, next, next+1)
		next = max(0, slices.IndexFunc(left, func(issuer *x509.Certificate) bool {
			return bytes.Equal(issuer.RawSubject, taken.RawIssuer)
		}))
	}
	return chain
}
