package db_test

import (
	"errors"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/postern-id/postern/db"
	"github.com/postern-id/postern/db/dbtest"
)

func TestMain(m *testing.M) { dbtest.Main(m) }

const insertRevoked = `INSERT INTO revoked_tokens (jti, expires_at) VALUES ($1, $2)`

func TestBothEnginesReportTheSameErrors(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		d, ctx := dbtest.Open(t, engine), t.Context()
		_, err := d.Exec(ctx, `INSERT INTO groups (name, folded_name) VALUES ('Admins', 'admins')`)
		require.ErrorIs(t, err, db.ErrDuplicate)
		_, err = d.Exec(ctx, `INSERT INTO memberships (identity_key, group_name) VALUES ('nobody', 'admins')`)
		require.ErrorIs(t, err, db.ErrReference)
		for _, text := range []string{"a\x00b", "\xff"} {
			_, err = d.Exec(ctx, insertRevoked, text, time.Now())
			require.ErrorIs(t, err, db.ErrUnstorable)
			require.ErrorIs(t, d.Get(ctx, new(string), `SELECT name FROM groups WHERE name = $1`, text), db.ErrNoRows)
		}
	})
}

func TestTimesKeepTheirInstantWhateverTheZone(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		d := dbtest.Open(t, engine)
		instant := time.Date(2031, 3, 30, 2, 30, 0, 123456000, time.FixedZone("", 5*3600+1800))
		_, err := d.Exec(t.Context(), insertRevoked, "a", instant)
		require.NoError(t, err)
		var read db.Time
		require.NoError(t, d.Get(t.Context(), &read, `SELECT expires_at FROM revoked_tokens WHERE expires_at = $1`, instant.UTC()))
		assert.Equal(t, instant.UTC(), read.Time)
	})
}

func TestOnlyACommitWritesAndSignals(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		d, ctx := dbtest.Open(t, engine), t.Context()
		cache, loads := db.NewCache[string, int](d, "topic"), 0
		load := func() (int, error) { loads++; return loads, nil }
		var signals atomic.Int32
		d.Watch("topic", func(string) { signals.Add(1) })
		write := func(outcome error) error {
			return d.Tx(ctx, func(tx *db.Tx) error {
				_, err := tx.Exec(ctx, insertRevoked, "once", time.Now())
				return errors.Join(err, tx.Signal(ctx, "topic", ""), outcome)
			})
		}

		before, _ := cache.Get("key", load)
		require.ErrorIs(t, write(assert.AnError), assert.AnError)
		assert.Zero(t, signals.Load())
		require.NoError(t, write(nil))
		after, _ := cache.Get("key", load)
		assert.Greater(t, after, before)
	})
}

func TestEveryExpiringTableIsIndexedForTheSweep(t *testing.T) {
	d := dbtest.Open(t, db.SQLite)
	tables, err := d.Tables(t.Context())
	require.NoError(t, err)
	require.NotEmpty(t, tables)
	for _, table := range tables {
		var indexed bool
		require.NoError(t, d.Get(t.Context(), &indexed, `
			SELECT EXISTS (SELECT 1 FROM pragma_index_list($1) list, pragma_index_info(list.name) info WHERE info.name = 'expires_at' AND seqno = 0)`, table.Name))
		assert.Equal(t, table.Has("expires_at"), indexed, table.Name)
	}
}

func TestADatabaseFromANewerPosternIsRefused(t *testing.T) {
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		source := dbtest.Migrated(t, engine)
		d, err := db.Open(t.Context(), source)
		require.NoError(t, err)
		_, err = d.Exec(t.Context(), `INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, TRUE)`)
		require.NoError(t, errors.Join(err, d.Close()))

		_, err = db.Open(t.Context(), source)
		assert.ErrorContains(t, err, "schema version 9999")
	})
}

func TestGroupedRowsAreThereWhenAcknowledged(t *testing.T) {
	const insert = `INSERT INTO revoked_tokens (jti, expires_at)`
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		d, ctx := dbtest.Open(t, engine), t.Context()
		var writers sync.WaitGroup
		for i := range 100 {
			writers.Go(func() {
				id := strconv.Itoa(i)
				assert.NoError(t, d.InsertGrouped(ctx, insert, id, time.Now()))
				assert.NoError(t, d.Get(ctx, &id, `SELECT jti FROM revoked_tokens WHERE jti = $1`, id))
			})
		}
		require.ErrorIs(t, d.InsertGrouped(ctx, insert, "\xff", time.Now()), db.ErrUnstorable)
		writers.Wait()
		require.ErrorIs(t, d.InsertGrouped(ctx, insert, "1", time.Now()), db.ErrDuplicate)
	})
}

func TestGroupedReadsEachGetTheirOwnRowAsItIsNow(t *testing.T) {
	type revoked struct {
		db.Match
		ExpiresAt int `db:"expires_at"`
	}
	dbtest.Each(t, func(t *testing.T, engine db.Engine) {
		d, ctx := dbtest.Open(t, engine), t.Context()
		find := func(id string) (revoked, error) {
			return db.GetGrouped[revoked](ctx, d, `SELECT jti AS matched, expires_at FROM revoked_tokens WHERE jti`, id)
		}
		missing := func(id string) {
			_, err := find(id)
			assert.ErrorIs(t, err, db.ErrNoRows)
		}
		var readers sync.WaitGroup
		for i := range 100 {
			readers.Go(func() {
				id := strconv.Itoa(i)
				missing(id)
				missing("\xff") // It must not spoil the query for the others.
				_, err := d.Exec(ctx, insertRevoked, id, i)
				assert.NoError(t, err)
				found, err := find(id)
				assert.NoError(t, err)
				assert.Equal(t, i, found.ExpiresAt)
				_, err = d.Exec(ctx, `DELETE FROM revoked_tokens WHERE jti = $1`, id)
				assert.NoError(t, err)
				missing(id)
			})
		}
		readers.Wait()

		// A failed query must not pass for a row that is not there: that would let a revoked token in.
		_, err := d.Exec(ctx, `DROP TABLE revoked_tokens`)
		require.NoError(t, err)
		for range 100 {
			readers.Go(func() {
				_, err := find("1")
				assert.Error(t, err)
				assert.NotErrorIs(t, err, db.ErrNoRows)
			})
		}
		readers.Wait()
	})
}

func TestCallersThatMissTheCacheTogetherShareALoadAndErrorsAreNotKept(t *testing.T) {
	d := dbtest.Open(t, db.SQLite)
	synctest.Test(t, func(t *testing.T) {
		cache := db.NewCache[string, int32](d)
		var loads atomic.Int32
		load := func() (int32, error) {
			runtime.Gosched() // Other callers arrive meanwhile.
			return loads.Add(1), nil
		}
		_, err := cache.Get("key", func() (int32, error) { return 0, assert.AnError })
		require.ErrorIs(t, err, assert.AnError)

		var callers sync.WaitGroup
		for range 10 {
			callers.Go(func() {
				value, err := cache.Get("key", load)
				assert.NoError(t, err)
				assert.EqualValues(t, 1, value)
			})
		}
		callers.Wait()

		time.Sleep(time.Second) // This moves synctest's clock.
		value, _ := cache.Get("key", load)
		assert.EqualValues(t, 2, value, "a value is never a second old")
	})
}
