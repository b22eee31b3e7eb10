package db

import (
	"context"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/lib/pq"
)

// Topic names a kind of change that other replicas should hear of.
type Topic string

const notifyChannel = "postern"

// Signal tells the watchers of a topic, on every replica, once the transaction
// commits. Those in this process have run by the time DB.Tx returns.
//
// Between processes a signal can be lost, and SQLite carries none, so a
// watcher must also look for itself now and then.
func (t *Tx) Signal(ctx context.Context, topic Topic, detail string) error {
	t.AfterCommit(func() { t.db.watchers.tell(topic, detail) })
	if t.db.engine == SQLite {
		return nil
	}
	_, err := t.Exec(ctx, `SELECT pg_notify($1, $2)`, notifyChannel, string(topic)+" "+detail)
	return err
}

// Watch calls changed at least once for each signal on a topic. It must not block.
func (d *DB) Watch(topic Topic, changed func(detail string)) {
	d.watchers.mu.Lock()
	defer d.watchers.mu.Unlock()
	if d.watchers.byTopic == nil {
		d.watchers.byTopic = map[Topic][]func(string){}
	}
	d.watchers.byTopic[topic] = append(d.watchers.byTopic[topic], changed)
}

type watchers struct {
	mu      sync.RWMutex
	byTopic map[Topic][]func(detail string)
}

func (w *watchers) tell(topic Topic, detail string) {
	w.mu.RLock()
	defer w.mu.RUnlock()
	for _, changed := range w.byTopic[topic] {
		changed(detail)
	}
}

// listen passes other replicas' signals on. The listener reconnects by itself.
func (d *DB) listen(url string) io.Closer {
	listener := pq.NewListener(url, 100*time.Millisecond, patience, nil)
	go func() {
		if listener.Listen(notifyChannel) != nil {
			return
		}
		for notification := range listener.Notify {
			if notification != nil {
				topic, detail, _ := strings.Cut(notification.Extra, " ")
				d.watchers.tell(Topic(topic), detail)
			}
		}
	}()
	return listener
}
