-- +goose Up

-- When all of a person's access was last ended. Hydra's tokens have no row here, so they are judged by it.
ALTER TABLE identities ADD COLUMN revoked_at BIGINT;
-- An address that its owner has entered and not yet proved, here or at their provider.
ALTER TABLE identities ADD COLUMN pending_email TEXT NOT NULL DEFAULT '';
UPDATE identities SET pending_email = email, email = verified_email WHERE verified_email NOT IN ('', email);
-- The provider in the settings that last vouched for the person.
ALTER TABLE identities ADD COLUMN provider TEXT NOT NULL DEFAULT '';

-- A provider may have checked someone's credentials long before their session here opens.
ALTER TABLE logins ADD COLUMN authenticated_at BIGINT;
ALTER TABLE sessions ADD COLUMN opened_at BIGINT;

-- What a client's own tokens are bound to once its credentials have changed. Until then, that is its key.
ALTER TABLE clients ADD COLUMN token_key TEXT NOT NULL DEFAULT '';
ALTER TABLE clients ADD COLUMN short_secret BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX clients_short_secret ON clients (id) WHERE short_secret;

-- Who has answered a request through Postern's own sign-in, so that ending their access withdraws the answer.
ALTER TABLE broker_requests ADD COLUMN identity_key TEXT COLLATE "C";
CREATE INDEX broker_requests_identity ON broker_requests (identity_key) WHERE identity_key IS NOT NULL;

-- The long secret in a mail's link. Unlike the code beside it, it outlasts wrong tries and later mails.
CREATE TABLE mailed_links (
    hash         BYTEA PRIMARY KEY,
    subject_hash BYTEA NOT NULL,
    purpose      TEXT NOT NULL,
    expires_at   BIGINT NOT NULL
);
CREATE INDEX mailed_links_subject ON mailed_links (subject_hash);
CREATE INDEX mailed_links_expiry ON mailed_links (expires_at);

-- The sessions that Hydra has opened on Postern's word since their person's access was last ended.
CREATE TABLE hydra_sessions (
    identity_key TEXT COLLATE "C" NOT NULL REFERENCES identities ON DELETE CASCADE,
    id           TEXT NOT NULL,
    expires_at   BIGINT NOT NULL,
    PRIMARY KEY (identity_key, id)
);
CREATE INDEX hydra_sessions_expiry ON hydra_sessions (expires_at);
