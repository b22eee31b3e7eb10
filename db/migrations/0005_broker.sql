-- +goose Up

-- A program's request for a sign-in. The key is a hash of its id.
CREATE TABLE broker_requests (
    key            TEXT COLLATE "C" PRIMARY KEY,
    user_id        TEXT NOT NULL,
    force_authn    BOOLEAN NOT NULL,
    address        TEXT NOT NULL,
    sealed_profile BYTEA,
    expires_at     BIGINT NOT NULL
);
CREATE INDEX broker_requests_answered ON broker_requests (key) WHERE sealed_profile IS NOT NULL;
CREATE INDEX broker_requests_expiry ON broker_requests (expires_at, address);

CREATE TABLE broker_admin_tokens (
    hash       BYTEA PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX broker_admin_tokens_expiry ON broker_admin_tokens (expires_at);

CREATE TABLE broker_admin_attempts (
    address    TEXT PRIMARY KEY,
    attempts   INTEGER NOT NULL,
    expires_at BIGINT NOT NULL
);
CREATE INDEX broker_admin_attempts_expiry ON broker_admin_attempts (expires_at);

-- A sign-in that has gone to a provider and not yet come back.
CREATE TABLE upstream_attempts (
    secret_hash BYTEA PRIMARY KEY,
    address     TEXT NOT NULL,
    sealed      BYTEA NOT NULL,
    expires_at  BIGINT NOT NULL
);
CREATE INDEX upstream_attempts_expiry ON upstream_attempts (expires_at, address);

-- What it takes to sign a browser out at a provider.
CREATE TABLE upstream_sessions (
    browser_hash BYTEA NOT NULL,
    protocol     TEXT NOT NULL,
    sealed       BYTEA NOT NULL,
    expires_at   BIGINT NOT NULL,
    PRIMARY KEY (browser_hash, protocol)
);
CREATE INDEX upstream_sessions_expiry ON upstream_sessions (expires_at);

-- What /settings/update has saved. Only PostgreSQL uses it.
CREATE TABLE saved_settings (
    id     INTEGER PRIMARY KEY CHECK (id = 1),
    sealed BYTEA NOT NULL
);
