#!/bin/sh
# Writes the keys beside it with OpenSSL 3. They guard nothing. The passphrase is "pä ss#1".
set -e
cd "$(dirname "$0")"
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
pass='pass:pä ss#1'
issue() { # name, issuer, then the key's options
	name=$1 issuer=$2
	shift 2
	openssl req -x509 -days 36500 -noenc -subj "/CN=$name" -keyout "$work/$name.key" -out "$work/$name.crt" \
		${issuer:+-CA "$work/$issuer.crt" -CAkey "$work/$issuer.key"} "$@" 2>/dev/null
}
issue root '' -newkey ec -pkeyopt ec_paramgen_curve:P-256
issue middle root -newkey ec -pkeyopt ec_paramgen_curve:P-256
issue server middle -newkey rsa:2048
key="$work/server.key"
cp "$work/server.crt" "$work/middle.crt" .
cat "$work/root.crt" "$work/middle.crt" >"$work/chain.crt"

openssl pkcs8 -topk8 -in "$key" -passout "$pass" -out pkcs8-aes.key
openssl pkcs8 -topk8 -v2 des3 -v2prf hmacWithSHA1 -in "$key" -passout "$pass" -out pkcs8-des3.key
openssl pkcs8 -topk8 -v1 PBE-SHA1-3DES -in "$key" -passout "$pass" -out pkcs8-v1.key
openssl rsa -traditional -aes256 -in "$key" -passout "$pass" -out legacy-aes.key
openssl rsa -traditional -des3 -in "$key" -passout "$pass" -out legacy-des3.key
openssl ec -aes128 -in "$work/middle.key" -passout "$pass" -out legacy-ec.key

pfx() { # file, then options
	out=$1
	shift
	openssl pkcs12 -export -inkey "$key" -in server.crt -certfile "$work/chain.crt" -passout "$pass" -out "$out" "$@"
}
pfx openssl3.pfx
pfx openssl1.pfx -legacy
# The ciphers and attributes of Windows' export.
pfx windows.pfx -keypbe PBE-SHA1-3DES -certpbe PBE-SHA1-3DES -macalg sha1 -iter 2000 \
	-name '{6F1C0A52-0000-4000-8000-000000000000}' -CSP 'Microsoft RSA SChannel Cryptographic Provider' -LMK -keyex
pfx open.pfx -passout pass:
pfx keyless.pfx -nokeys 2>/dev/null
