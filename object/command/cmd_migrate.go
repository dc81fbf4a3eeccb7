package command

import (
	"context"
	"errors"
	"math"
	"net"
	"strings"
	"time"

	"github.com/marrow/marrow/internal/wire/migrate"
	"github.com/marrow/marrow/object"
)

// migrateKeys finds the one key, or those that follow KEYS.
var migrateKeys = keySpec{3, 3, 1, func(args []string) []string {
	for i := 6; i < len(args); i++ {
		switch upper(args[i]) {
		case "AUTH":
			i++
		case "AUTH2":
			i += 2
		case "KEYS":
			if args[3] != "" {
				return nil
			}
			return args[i+1:]
		}
	}
	return args[3:4]
}}

// A migration is what one MIGRATE asks for.
type migration struct {
	to            migrate.Target
	timeout       time.Duration
	keys          []string
	copy, replace bool
}

func migrateTo(c *call) {
	c.failIf(!c.session.engine.options.AllowMigrate,
		"ERR MIGRATE is off, since it makes the server open connections. Turn it on with --allow-migrate or Options.AllowMigrate.")
	m := c.migration()
	c.translate(migrate.ErrConnect, "IOERR error or timeout connecting to the client")
	c.translate(migrate.ErrWrite, "IOERR error or timeout writing to target instance")
	c.translate(migrate.ErrRead, "IOERR error or timeout reading to target instance")

	// The keys stay locked until the target has answered. Otherwise a write
	// between the sending and the deleting would be lost.
	err := c.db.Atomic(m.keys, func(tx *object.DB) error { return m.run(c.session.ctx, tx, &c.session.migrator) })
	if refusal, ok := errors.AsType[migrate.Refusal](err); ok {
		c.failf("ERR Target instance replied with error: %s", quotable(string(refusal), maxQuoted))
	}
	if c.found(err) {
		c.out.Status("OK")
	} else {
		c.out.Status("NOKEY")
	}
}

func (c *call) migration() (m migration) {
	// The target outlives the command, as the name of a kept connection.
	m.to.Addr = net.JoinHostPort(c.next(), c.next())
	m.keys = c.take(1)
	db, timeout := c.next(), c.next()
	for c.more() {
		switch c.keyword() {
		case "COPY":
			m.copy = true
		case "REPLACE":
			m.replace = true
		case "AUTH":
			m.to.Authenticate, m.to.Password = true, strings.Clone(c.next())
		case "AUTH2":
			m.to.Authenticate, m.to.User, m.to.Password = true, strings.Clone(c.next()), strings.Clone(c.next())
		case "KEYS":
			c.failIf(m.keys[0] != "", "ERR When using MIGRATE KEYS option, the key argument must be set to the empty string")
			m.keys = c.rest()
		default:
			c.fail(syntaxError)
		}
	}
	m.timeout = time.Second
	if ms := c.parseInt64(timeout); ms > 0 {
		m.timeout = time.Duration(min(ms, math.MaxInt32)) * time.Millisecond
	}
	m.to.DB = c.parseInt64(db)
	return m
}

// run returns ErrNotFound if none of the keys is present. Those that the target
// accepts are deleted, even if it refuses others.
func (m *migration) run(ctx context.Context, tx *object.DB, client *migrate.Client) error {
	items, err := m.pack(tx)
	if err != nil {
		return err
	}
	if len(items) == 0 {
		return object.ErrNotFound
	}
	accepted, err := client.Send(ctx, m.to, m.timeout, items)
	if !m.copy && len(accepted) > 0 {
		if _, err := tx.Del(accepted...); err != nil {
			return err
		}
	}
	return err
}

func (m *migration) pack(tx *object.DB) (items []migrate.Item, err error) {
	packed := make(map[string]bool, len(m.keys))
	for _, key := range m.keys {
		if packed[key] {
			continue
		}
		packed[key] = true
		item := migrate.Item{Key: key, Replace: m.replace}
		if item.Payload, err = tx.Dump(key); errors.Is(err, object.ErrNotFound) {
			continue
		} else if err != nil {
			return nil, err
		}
		at, expires, err := tx.ExpireTime(key)
		if err != nil {
			return nil, err
		}
		if expires {
			item.TTL = at.UnixMilli() - tx.Now().UnixMilli()
		}
		items = append(items, item)
	}
	return items, nil
}
