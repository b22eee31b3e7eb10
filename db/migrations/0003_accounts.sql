-- +goose Up

-- epoch counts changes of credentials. A login that passed in an earlier one cannot finish.
ALTER TABLE identities ADD COLUMN epoch INTEGER NOT NULL DEFAULT 0;
ALTER TABLE identities ADD COLUMN sealed_totp BYTEA;
ALTER TABLE logins ADD COLUMN epoch INTEGER NOT NULL DEFAULT 0;

CREATE TABLE backup_codes (
    identity_key TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    hash         BYTEA NOT NULL,
    PRIMARY KEY (identity_key, hash)
);

CREATE TABLE used_totp_codes (
    hash       BYTEA PRIMARY KEY,
    expires_at BIGINT NOT NULL
);
CREATE INDEX used_totp_codes_expiry ON used_totp_codes (expires_at);

-- The ids of deleted identities, which self-registration must not give out again.
CREATE TABLE retired_ids (
    hash BYTEA PRIMARY KEY
);

-- Counters and mailed codes go by the hash of an id, so that they work alike for one that does not exist.
CREATE TABLE counters (
    subject_hash BYTEA NOT NULL,
    kind         TEXT NOT NULL,
    total        INTEGER NOT NULL,
    recent       INTEGER NOT NULL,
    ends_at      BIGINT,
    expires_at   BIGINT,
    PRIMARY KEY (subject_hash, kind)
);
CREATE INDEX counters_expiry ON counters (expires_at);

CREATE TABLE mailed_codes (
    subject_hash BYTEA NOT NULL,
    purpose      TEXT NOT NULL,
    code_hash    BYTEA NOT NULL,
    attempts     INTEGER NOT NULL,
    expires_at   BIGINT NOT NULL,
    PRIMARY KEY (subject_hash, purpose)
);
CREATE INDEX mailed_codes_expiry ON mailed_codes (expires_at);

-- login_hash is set in the second step of a login, and ties the two together.
CREATE TABLE challenges (
    id             TEXT COLLATE "C" PRIMARY KEY,
    identity_key   TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    epoch          INTEGER NOT NULL,
    login_hash     BYTEA,
    sealed_details BYTEA NOT NULL,
    attempts       INTEGER NOT NULL,
    verified       BOOLEAN NOT NULL,
    created_at     BIGINT NOT NULL,
    expires_at     BIGINT NOT NULL
);
CREATE INDEX challenges_identity ON challenges (identity_key);
CREATE INDEX challenges_login ON challenges (login_hash) WHERE login_hash IS NOT NULL;
CREATE INDEX challenges_expiry ON challenges (expires_at);
