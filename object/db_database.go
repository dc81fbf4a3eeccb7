package object

import (
	"iter"
	"math"
	"strings"

	"github.com/marrow/marrow/internal/base/glob"
)

// survey runs a read of the whole keyspace, in which no key is due.
func (db *DB) survey(fn func(c *call) error) error {
	if db.tx == nil {
		db.store.reclaimAll() // in slices, so that little is left to do under every lock
	}
	return db.read(everything, func(c *call) error {
		for _, sh := range c.held {
			for i, t := range sh.tables {
				c.reclaim(i, t, math.MaxInt)
			}
		}
		return fn(c)
	})
}

// DBSize returns the number of keys. It first reclaims those that are due, and
// is otherwise O(shards).
func (db *DB) DBSize() (size int, err error) {
	err = db.survey(func(c *call) error {
		for _, sh := range c.held {
			size += sh.table(c.db).len()
		}
		return nil
	})
	return size, err
}

// RandomKey returns any key, each as likely as the next, at the cost of
// [DB.DBSize]. An empty database gives [ErrNotFound].
func (db *DB) RandomKey() (key string, err error) {
	err = db.survey(func(c *call) error {
		random := &c.store.owner.random
		_, sh := pickWeighted(random, c.held, func(sh *shard) int { return sh.table(c.db).len() })
		if sh == nil {
			return ErrNotFound
		}
		r, _ := sh.table(c.db).records.Random(random)
		key = strings.Clone(r.key())
		return nil
	})
	return key, err
}

// Keys returns the keys that match a glob pattern, in no order. It is O(keys),
// and stops all other calls meanwhile, which [DB.Scan] does not.
func (db *DB) Keys(pattern string) (keys []string, err error) {
	err = db.survey(func(c *call) error {
		for _, sh := range c.held {
			if t := sh.table(c.db); t != nil {
				for r := range t.records.Entries() {
					if pattern == "*" || glob.Match(pattern, r.key()) {
						keys = append(keys, strings.Clone(r.key()))
					}
				}
			}
		}
		return nil
	})
	return keys, err
}

// Scan looks at about count keys, or 10 if count is 0, and returns those that
// match a glob pattern, or all if that is empty. Begin with cursor 0, and go on
// with next until it is 0 again. A key that is present throughout is returned at
// least once. Cursors stay below 2³¹. It is O(count), and a negative count is
// [ErrInvalidArgument].
func (db *DB) Scan(cursor uint64, match string, count int) (keys []string, next uint64, err error) {
	return db.ScanType(cursor, match, count, TypeNone)
}

// ScanType is [DB.Scan] for the keys of one type, or of any for [TypeNone].
func (db *DB) ScanType(cursor uint64, match string, count int, t Type) (keys []string, next uint64, err error) {
	if count < 0 {
		return nil, 0, invalid("negative count %d", count)
	}
	if count == 0 {
		count = defaultScanCount
	}
	// A cursor is a dict's cursor and a shard, as the two digits of one number.
	shards := uint64(len(db.store.shards))
	at, within := cursor%shards, cursor/shards
	for at < shards && count > 0 {
		sh := &db.store.shards[at]
		err := db.read(shardScope(int(at)), func(c *call) error {
			var found []*record
			found, within = sh.table(c.db).scan(within, count)
			count -= len(found)
			for _, r := range found {
				if r.has(flagVolatile) && c.passed(r.deadline()) {
					p := c.placeOf(c.db, r)
					c.expire(&p)
				} else if (t == TypeNone || t == r.typ()) && (match == "" || match == "*" || glob.Match(match, r.key())) {
					keys = append(keys, strings.Clone(r.key()))
				}
			}
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
		if within != 0 {
			return keys, within*shards + at, nil
		}
		at++
	}
	return keys, at % shards, nil
}

func (t *table) scan(cursor uint64, count int) (found []*record, next uint64) {
	if t != nil {
		next = scanTable(&t.records, cursor, count, func(r *record) { found = append(found, r) })
	}
	return found, next
}

// ScanAll iterates over a whole [DB.Scan], in O(keys). It holds no lock while it
// yields, so the loop may use the keyspace. An error is the last thing it yields.
func (db *DB) ScanAll(match string) iter.Seq2[string, error] {
	const batch = 128
	return func(yield func(string, error) bool) {
		for cursor := uint64(0); ; {
			keys, next, err := db.Scan(cursor, match, batch)
			if err != nil {
				yield("", err)
				return
			}
			for _, key := range keys {
				if !yield(key, nil) {
					return
				}
			}
			if cursor = next; cursor == 0 {
				return
			}
		}
	}
}

// FlushDB deletes every key of the database. It is O(shards), or O(keys) if any
// collection has been copied or renamed.
func (db *DB) FlushDB() error {
	return db.write(everything, noRoom, func(c *call) error {
		c.flush(c.db)
		c.store.hub.allChanged()
		return nil
	})
}

// FlushAll is [DB.FlushDB] for every database.
func (db *DB) FlushAll() error {
	return db.write(everything, noRoom, func(c *call) error {
		c.flushAll()
		c.store.hub.allChanged()
		return nil
	})
}

func (c *call) flushAll() {
	used := 0
	for _, sh := range c.held {
		used = max(used, len(sh.tables))
	}
	for db := range used {
		c.flush(db)
	}
}

// SwapDB exchanges the keys of two databases, in O(shards), or gives
// [ErrOutOfRange]. Watchers and waiters stay with their database's number.
func (db *DB) SwapDB(a, b int) error {
	for _, n := range []int{a, b} {
		if err := db.store.checkDB(n); err != nil {
			return err
		}
	}
	return db.write(everything, noRoom, func(c *call) error {
		if a != b {
			c.swap(a, b)
			c.store.hub.allChanged()
		}
		return nil
	})
}
