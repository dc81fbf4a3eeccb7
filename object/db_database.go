package object

import (
	"iter"
	"strings"

	"github.com/marrow/marrow/internal/base/glob"
	"github.com/marrow/marrow/internal/engine"
)

// DBSize returns the number of keys, in O(shards). Keys that are due are left out.
// It reclaims a few of them and only counts the rest, at some nanoseconds each.
func (db *DB) DBSize() (size int, err error) {
	err = db.at.Survey(func(c *engine.Call) error {
		size = c.Census().Keys(c.DB())
		return nil
	})
	return size, err
}

// RandomKey returns any key, each as likely as the next, at the cost of
// [DB.DBSize]. An empty database gives [ErrNotFound].
func (db *DB) RandomKey() (key string, err error) {
	err = db.at.Survey(func(c *engine.Call) error {
		r := c.Random()
		if !r.Exists() {
			return ErrNotFound
		}
		key = strings.Clone(r.Key())
		return nil
	})
	return key, err
}

// Keys returns the keys that match a glob pattern, in no order. It is O(keys),
// and stops all other calls meanwhile, which [DB.Scan] does not.
func (db *DB) Keys(pattern string) (keys []string, err error) {
	err = db.at.Survey(func(c *engine.Call) error {
		for r := range c.All(c.DB()) {
			if pattern == "*" || glob.Match(pattern, r.Key()) {
				keys = append(keys, strings.Clone(r.Key()))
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
	shards := uint64(db.store.engine.Shards())
	at, within := cursor%shards, cursor/shards
	for at < shards && count > 0 {
		err := db.read(engine.Shard(int(at)), func(c *call) error {
			var seen int
			seen, within = c.Scan(int(at), within, count, func(r engine.Record) {
				if (t == TypeNone || t == typeIn(r)) && (match == "" || match == "*" || glob.Match(match, r.Key())) {
					keys = append(keys, strings.Clone(r.Key()))
				}
			})
			count -= seen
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
	return db.write(engine.Everything, noRoom, func(c *call) error {
		c.Flush(c.DB())
		return nil
	})
}

// FlushAll is [DB.FlushDB] for every database.
func (db *DB) FlushAll() error {
	return db.write(engine.Everything, noRoom, func(c *call) error {
		c.FlushAll()
		return nil
	})
}

// SwapDB exchanges the keys of two databases, in O(shards), or gives
// [ErrOutOfRange]. Watchers and waiters stay with their database's number.
func (db *DB) SwapDB(a, b int) error {
	for _, n := range []int{a, b} {
		if err := db.store.checkDB(n); err != nil {
			return err
		}
	}
	return db.write(engine.Everything, noRoom, func(c *call) error {
		if a != b {
			c.Swap(a, b)
		}
		return nil
	})
}
