-- +goose Up

-- The pace of a subscription whose receiver has asked for less. pace_gap is in nanoseconds, and 0 at full speed.
ALTER TABLE subscriptions ADD COLUMN pace_gap BIGINT NOT NULL DEFAULT 0;
ALTER TABLE subscriptions ADD COLUMN pace_next_at BIGINT;
ALTER TABLE subscriptions ADD COLUMN pace_slowed_until BIGINT;
ALTER TABLE subscriptions ADD COLUMN pace_awaited BOOLEAN NOT NULL DEFAULT FALSE;

-- How many of a delivery's failures were throttled attempts that used up none of its tries.
ALTER TABLE deliveries ADD COLUMN spared INTEGER NOT NULL DEFAULT 0;

ALTER TABLE attempts ADD COLUMN reply TEXT NOT NULL DEFAULT '';
-- These hold only failures, so that a healthy subscription does not pay for them.
CREATE INDEX attempts_status ON attempts (subscription_key, status, began_at) WHERE status NOT BETWEEN 200 AND 299;
CREATE INDEX attempts_failed ON attempts (subscription_key, began_at) WHERE status NOT BETWEEN 200 AND 299;

-- Signing secrets that still sign, but for the one replaced last: that stays in the subscription's
-- own row, where replicas of the last release look for it during an upgrade.
CREATE TABLE older_signing_secrets (
    subscription_key TEXT COLLATE "C" NOT NULL REFERENCES subscriptions ON DELETE CASCADE,
    sealed_secret    BYTEA NOT NULL,
    expires_at       BIGINT NOT NULL
);
CREATE INDEX older_signing_secrets_subscription ON older_signing_secrets (subscription_key);
CREATE INDEX older_signing_secrets_expiry ON older_signing_secrets (expires_at);
