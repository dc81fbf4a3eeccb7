package workload

import (
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/tidwall/buntdb"

	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
)

// ttl is long enough that nothing expires in a trial.
const ttl = time.Hour

var set = step{
	name:      "SET",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return ks.Set(it.Key, it.Value) == nil },
	redis:     func(it item.Item) redis.Call { return redis.Command("SET", it.Key, it.Value).Text("OK") },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return db.Set(own(it.Key), own(it.Value)) == nil },
	buntdb:    func(db *buntdb.DB, it item.Item) bool { return buntSet(db, it, nil) },
}

var get = step{
	name:      "GET",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.Get(it.Key)) == it.Value },
	redis:     func(it item.Item) redis.Call { return redis.Command("GET", it.Key).Text(it.Value) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.Get(it.Key)) == it.Value },
	buntdb: func(db *buntdb.DB, it item.Item) (right bool) {
		check(db.View(func(tx *buntdb.Tx) error {
			right = must(tx.Get(it.Key)) == it.Value
			return nil
		}))
		return right
	},
}

var exists = step{
	name:      "EXISTS",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.Exists(it.Key)) == 1 },
	redis:     func(it item.Item) redis.Call { return redis.Command("EXISTS", it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return db.Exists(it.Key) },
}

var setEx = step{
	name:   "SETEX",
	marrow: func(ks *object.Keyspace, it item.Item) bool { return ks.SetEx(it.Key, it.Value, ttl) == nil },
	redis:  func(it item.Item) redis.Call { return redis.Command("SETEX", it.Key, "3600", it.Value).Text("OK") },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		key := own(it.Key)
		err := db.Set(key, own(it.Value))
		db.SetTTL(key, ttl)
		return err == nil
	},
	buntdb: func(db *buntdb.DB, it item.Item) bool {
		return buntSet(db, it, &buntdb.SetOptions{Expires: true, TTL: ttl})
	},
}

var timeToLive = step{
	name: "TTL",
	marrow: func(ks *object.Keyspace, it item.Item) bool {
		left, _, err := ks.TTL(it.Key)
		return err == nil && left > 0
	},
	redis: func(it item.Item) redis.Call {
		return redis.Command("TTL", it.Key).Where(func(v resp.Value) bool { return v.Int > 0 })
	},
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return db.TTL(it.Key) > 0 },
	buntdb: func(db *buntdb.DB, it item.Item) (right bool) {
		check(db.View(func(tx *buntdb.Tx) error {
			right = must(tx.TTL(it.Key)) > 0
			return nil
		}))
		return right
	},
}

var del = step{
	name:      "DEL",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.Del(it.Key)) == 1 },
	redis:     func(it item.Item) redis.Call { return redis.Command("DEL", it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return db.Del(it.Key) },
	buntdb: func(db *buntdb.DB, it item.Item) bool {
		return db.Update(func(tx *buntdb.Tx) error {
			_, err := tx.Delete(it.Key)
			return err
		}) == nil
	},
}

// firstCount is past the integers that are shared.
const firstCount = 100_000

// incrBy makes a new counter.
var incrBy = step{
	name: "INCRBY",
	marrow: func(ks *object.Keyspace, it item.Item) bool {
		count := int64(firstCount + it.ID)
		return must(ks.IncrBy(it.Key, count)) == count
	},
	redis: func(it item.Item) redis.Call {
		return redis.Command("INCRBY", it.Key, itoa(firstCount+it.ID)).Int(firstCount + it.ID)
	},
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		return must(db.Incr(own(it.Key), firstCount+it.ID)) == firstCount+it.ID
	},
}

func buntSet(db *buntdb.DB, it item.Item, opts *buntdb.SetOptions) bool {
	return db.Update(func(tx *buntdb.Tx) error {
		_, _, err := tx.Set(own(it.Key), own(it.Value), opts)
		return err
	}) == nil
}
