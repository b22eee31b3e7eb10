package main

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"

	"golang.org/x/crypto/bcrypt"
)

const hydraHookPath, eventsPath = "/hydra-hook", "/events"

// bare has the handlers that do one costly thing and nothing else, and the receivers for hooks and events.
type bare struct {
	*httptest.Server
	events atomic.Int64
}

func (b *bench) startBare() *bare {
	server, mux := &bare{}, http.NewServeMux()
	handle := func(path string, work func() (string, error)) {
		mux.HandleFunc(path, func(w http.ResponseWriter, r *http.Request) {
			_, _ = io.Copy(io.Discard, r.Body)
			reply, err := work()
			if err != nil {
				http.Error(w, err.Error(), http.StatusInternalServerError)
				return
			}
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, reply)
		})
	}
	handle(hydraHookPath, func() (string, error) { return `{"session":{"access_token":{"plan":"gold"}}}`, nil })
	handle("/v1/customize-access-token", func() (string, error) { return `{"additionalClaims":{"plan":"gold"}}`, nil })
	handle(eventsPath, func() (string, error) {
		server.events.Add(1)
		return `{}`, nil
	})

	key, err := rsa.GenerateKey(rand.Reader, 2048)
	b.Must(err)
	handle("/sign", func() (string, error) {
		digest := sha256.Sum256([]byte(rand.Text()))
		signature, err := rsa.SignPKCS1v15(nil, key, crypto.SHA256, digest[:])
		return `{"ok":"` + hex.EncodeToString(signature) + `"}`, err
	})
	hash, err := bcrypt.GenerateFromPassword([]byte("password"), bcrypt.DefaultCost)
	b.Must(err)
	handle("/bcrypt", func() (string, error) { return `{"ok":""}`, bcrypt.CompareHashAndPassword(hash, []byte("password")) })

	find, insert := b.prepareBare()
	handle("/select", func() (value string, err error) {
		err = find.QueryRowContext(b.Ctx, "known").Scan(&value)
		return `{"ok":"` + value + `"}`, err
	})
	handle("/insert", func() (string, error) {
		_, err := insert.ExecContext(b.Ctx, rand.Text(), "value")
		return `{"ok":""}`, err
	})
	server.Server = httptest.NewServer(mux)
	b.Cleanup(server.Close)
	return server
}

func (b *bench) prepareBare() (find, insert *sql.Stmt) {
	pool, err := sql.Open("postgres", b.newDatabase("bare"))
	b.Must(err)
	b.Cleanup(func() { _ = pool.Close() })
	pool.SetMaxOpenConns(connections)
	pool.SetMaxIdleConns(connections)
	_, err = pool.ExecContext(b.Ctx, `CREATE TABLE pairs (key TEXT PRIMARY KEY, value TEXT); INSERT INTO pairs VALUES ('known', 'value')`)
	b.Must(err)
	find, err = pool.PrepareContext(b.Ctx, `SELECT value FROM pairs WHERE key = $1`) //nolint:sqlclosecheck // It goes with the pool.
	b.Must(err)
	insert, err = pool.PrepareContext(b.Ctx, `INSERT INTO pairs VALUES ($1, $2)`) //nolint:sqlclosecheck // Likewise.
	b.Must(err)
	return find, insert
}

func (s *bare) load(path string) load { return post(s.URL+path, `"ok":`, request{}) }
