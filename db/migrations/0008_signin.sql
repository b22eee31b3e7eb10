-- +goose Up

-- Each proof that a person gave, with its time, as JSON. Until now only the methods and one time were kept.
ALTER TABLE sessions ADD COLUMN proofs TEXT NOT NULL DEFAULT '[]';
UPDATE sessions SET proofs = CASE
    WHEN methods = 'fed' THEN '[{"kind":"provider","method":"fed","at":' || authenticated_at || '}]'
    WHEN methods = 'pwd' THEN '[{"kind":"password","method":"pwd","at":' || authenticated_at || '}]'
    ELSE '[{"kind":"password","method":"pwd","at":' || authenticated_at || '},{"kind":"totp","method":"otp","at":' || authenticated_at || '}]'
END;

-- The same for a login that has passed, which began 30 minutes before it expires.
-- Its methods are no longer read. The column stays for replicas of the last release that run during an upgrade.
ALTER TABLE logins ADD COLUMN proofs TEXT NOT NULL DEFAULT '[]';
UPDATE logins SET authenticated_at = expires_at - 1800000000 WHERE authenticated_at IS NULL;
UPDATE logins SET session_key = NULL, proofs = CASE
    WHEN methods = 'fed' THEN '[{"kind":"provider","method":"fed","at":' || authenticated_at || '}]'
    WHEN methods = 'pwd' THEN '[{"kind":"password","method":"pwd","at":' || authenticated_at || '}]'
    ELSE '[{"kind":"password","method":"pwd","at":' || authenticated_at || '},{"kind":"totp","method":"otp","at":' || authenticated_at || '}]'
END WHERE methods <> '';
ALTER TABLE logins DROP COLUMN authenticated_at;
DROP INDEX logins_unfinished;

-- Whether it was a backup code that verified a TOTP challenge.
ALTER TABLE challenges ADD COLUMN by_backup_code BOOLEAN NOT NULL DEFAULT FALSE;

-- A form that has just been sent, and its reply once there is one, for a second click.
CREATE TABLE submissions (
    hash         BYTEA PRIMARY KEY,
    sealed_reply BYTEA,
    expires_at   BIGINT NOT NULL
);
CREATE INDEX submissions_expiry ON submissions (expires_at);
