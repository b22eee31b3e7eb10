package db

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/lib/pq"
)

// These sizes let four replicas fit in PostgreSQL's default of 100 connections.
const (
	postgresPoolSize = 16
	queuePoolSize    = 4
)

func openPostgres(ctx context.Context, url string) (*DB, error) {
	connector, err := newConnector(url)
	if err != nil {
		return nil, fmt.Errorf("open PostgreSQL: %w", err)
	}
	connector.Dialer(impatientDialer{})
	connections := newPool(sql.OpenDB(connector), postgresPoolSize)
	d := &DB{
		engine: Postgres,
		reader: connections,
		writer: connections,
		queue:  newPool(sql.OpenDB(connector), queuePoolSize),
	}
	if err = connections.PingContext(ctx); err == nil && !d.upToDate(ctx) {
		err = migratePostgres(ctx, url)
	}
	if err != nil {
		_ = connections.Close()
		return nil, fmt.Errorf("open PostgreSQL: %w", err)
	}
	d.listener = d.listen(url)
	// This connects later, and only to listen. If pgx cannot read the URL, polling will do.
	d.queueListener, _ = pgxpool.New(context.WithoutCancel(ctx), url)
	return d, nil
}

// migratePostgres has connections of its own, because a migration may take long.
func migratePostgres(ctx context.Context, url string) error {
	connector, err := newConnector(url)
	if err != nil {
		return err
	}
	connections := sql.OpenDB(connector)
	defer connections.Close()

	// Replicas that start together take turns. Closing the connection frees the lock.
	lock, err := connections.Conn(ctx)
	if err != nil {
		return err
	}
	defer lock.Close()
	if _, err := lock.ExecContext(ctx, `SELECT pg_advisory_lock($1)`, lockID("migrations")); err != nil {
		return err
	}
	if err := migrate(ctx, Postgres, connections); err != nil {
		return err
	}
	// A table that stays empty is never analysed, and is then taken to have hundreds
	// of rows. Every look at a session would set up a hash table of that size.
	_, err = connections.ExecContext(ctx, `ANALYZE group_parents`)
	return err
}

func newConnector(url string) (*pq.Connector, error) {
	config, err := pq.NewConfig(url)
	if err != nil {
		// The driver's message may quote the password.
		return nil, errors.New("the URL has a parameter that the PostgreSQL driver does not accept")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = patience
	}
	return pq.NewConnectorConfig(config)
}

// impatientDialer makes connections that give up on a server that hangs.
// A context cannot do that: the driver cancels a query by asking the server.
type impatientDialer struct{}

func (d impatientDialer) Dial(network, address string) (net.Conn, error) {
	return d.DialTimeout(network, address, patience)
}

func (impatientDialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	conn, err := (&net.Dialer{Timeout: timeout}).DialContext(context.Background(), network, address)
	if err != nil {
		return nil, err
	}
	return impatientConn{conn}, nil
}

type impatientConn struct{ net.Conn }

func (c impatientConn) Read(p []byte) (int, error) {
	_ = c.SetReadDeadline(time.Now().Add(patience))
	return c.Conn.Read(p)
}

func (c impatientConn) Write(p []byte) (int, error) {
	_ = c.SetWriteDeadline(time.Now().Add(patience))
	return c.Conn.Write(p)
}
