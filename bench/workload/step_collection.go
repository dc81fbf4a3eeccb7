package workload

import (
	"github.com/alicebob/miniredis/v2"

	"github.com/marrow/marrow/bench/item"
	"github.com/marrow/marrow/bench/redis"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
)

// In these steps an item's key is a field or a member of the one collection.

func lastEighth(n int) *item.Sequence { return item.Shuffled(n-n/8, n, 1) }

func lowerHalf(n int) *item.Sequence { return item.Ascending(0, n/2) }

var hSet = step{
	name:   "HSET",
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.HSet(collection, it.Key, it.Value)) == 1 },
	redis:  func(it item.Item) redis.Call { return redis.Command("HSET", collection, it.Key, it.Value).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		db.HSet(collection, own(it.Key), own(it.Value))
		return true // it answers nothing, but hGet reads it back
	},
}

var hGet = step{
	name:      "HGET",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.HGet(collection, it.Key)) == it.Value },
	redis:     func(it item.Item) redis.Call { return redis.Command("HGET", collection, it.Key).Text(it.Value) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return db.HGet(collection, it.Key) == it.Value },
}

var hDel = step{
	name:   "HDEL",
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.HDel(collection, it.Key)) == 1 },
	redis:  func(it item.Item) redis.Call { return redis.Command("HDEL", collection, it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		db.HDel(collection, it.Key)
		return true
	},
}

var sAdd = step{
	name:      "SADD",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.SAdd(collection, it.Key)) == 1 },
	redis:     func(it item.Item) redis.Call { return redis.Command("SADD", collection, it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.SetAdd(collection, own(it.Key))) == 1 },
}

var sIsMember = step{
	name:      "SISMEMBER",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.SIsMember(collection, it.Key)) },
	redis:     func(it item.Item) redis.Call { return redis.Command("SISMEMBER", collection, it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.IsMember(collection, it.Key)) },
}

var sRem = step{
	name:      "SREM",
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.SRem(collection, it.Key)) == 1 },
	redis:     func(it item.Item) redis.Call { return redis.Command("SREM", collection, it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.SRem(collection, it.Key)) == 1 },
}

var sPop = step{
	name:   "SPOP",
	marrow: func(ks *object.Keyspace, _ item.Item) bool { return len(must(ks.SPop(collection))) == item.KeySize },
	redis: func(item.Item) redis.Call {
		return redis.Command("SPOP", collection).Where(func(v resp.Value) bool { return len(v.Text) == item.KeySize })
	},
}

var zAdd = step{
	name: "ZADD",
	marrow: func(ks *object.Keyspace, it item.Item) bool {
		return must(ks.ZAdd(collection, object.Z{Score: it.Score(), Member: it.Key})) == 1
	},
	redis: func(it item.Item) redis.Call { return redis.Command("ZADD", collection, itoa(it.ID), it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		return must(db.ZAdd(collection, it.Score(), own(it.Key)))
	},
}

var zScore = step{
	name:   "ZSCORE",
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.ZScore(collection, it.Key)) == it.Score() },
	redis:  func(it item.Item) redis.Call { return redis.Command("ZSCORE", collection, it.Key).Text(itoa(it.ID)) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		return must(db.ZScore(collection, it.Key)) == it.Score()
	},
}

var zRank = step{
	name:   "ZRANK",
	visit:  func(n int) *item.Sequence { return item.Uniform(n/4, n, 1) },
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.ZRank(collection, it.Key)) == it.ID },
	redis:  func(it item.Item) redis.Call { return redis.Command("ZRANK", collection, it.Key).Int(it.ID) },
}

var zPopMin = step{
	name:   "ZPOPMIN",
	visit:  lowerHalf,
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.ZPopMin(collection)).Member == it.Key },
	redis: func(it item.Item) redis.Call {
		return redis.Command("ZPOPMIN", collection).Where(func(v resp.Value) bool { return v.Elems[0].Text == it.Key })
	},
}

var zRem = step{
	name:      "ZREM",
	visit:     lastEighth,
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.ZRem(collection, it.Key)) == 1 },
	redis:     func(it item.Item) redis.Call { return redis.Command("ZREM", collection, it.Key).Int(1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.ZRem(collection, it.Key)) },
}

// A list is pushed in order of ID, so that its length and its pops can be checked.
var rPush = step{
	name:   "RPUSH",
	visit:  inOrder,
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.RPush(collection, it.Value)) == it.ID+1 },
	redis:  func(it item.Item) redis.Call { return redis.Command("RPUSH", collection, it.Value).Int(it.ID + 1) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		return must(db.Push(collection, own(it.Value))) == it.ID+1
	},
}

var lIndex = step{
	name:   "LINDEX",
	visit:  func(n int) *item.Sequence { return item.Uniform(max(1, n/100), n, 1) },
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.LIndex(collection, it.ID)) == it.Value },
	redis:  func(it item.Item) redis.Call { return redis.Command("LINDEX", collection, itoa(it.ID)).Text(it.Value) },
}

var lPop = step{
	name:      "LPOP",
	visit:     inOrder,
	marrow:    func(ks *object.Keyspace, it item.Item) bool { return must(ks.LPop(collection)) == it.Value },
	redis:     func(it item.Item) redis.Call { return redis.Command("LPOP", collection).Text(it.Value) },
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool { return must(db.Lpop(collection)) == it.Value },
}

// lPush leaves miniredis out: it copies the whole list each time.
var lPush = step{
	name:   "LPUSH",
	visit:  inOrder,
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.LPush(collection, it.Value)) == it.ID+1 },
	redis:  func(it item.Item) redis.Call { return redis.Command("LPUSH", collection, it.Value).Int(it.ID + 1) },
}

var rPop = step{
	name:   "RPOP",
	visit:  inOrder,
	marrow: func(ks *object.Keyspace, it item.Item) bool { return must(ks.RPop(collection)) == it.Value },
	redis:  func(it item.Item) redis.Call { return redis.Command("RPOP", collection).Text(it.Value) },
}

// xAdd lets the clock pick the ID.
var xAdd = step{
	name: "XADD",
	marrow: func(ks *object.Keyspace, it item.Item) bool {
		return must(ks.XAdd(collection, "field", it.Value)).Ms > 0
	},
	redis: func(it item.Item) redis.Call {
		return redis.Command("XADD", collection, "*", "field", it.Value).Where(func(v resp.Value) bool { return v.Text != "" })
	},
	miniredis: func(db *miniredis.RedisDB, it item.Item) bool {
		return must(db.XAdd(collection, "*", []string{"field", own(it.Value)})) != ""
	},
}

// xAddAtID gives each entry the next millisecond, so that the stream's bytes do
// not depend on how quickly it was written.
var xAddAtID = step{
	name:  "XADD",
	visit: inOrder,
	marrow: func(ks *object.Keyspace, it item.Item) bool {
		return must(ks.XAddArgs(collection, object.XAddArgs{ID: entryID(it), Fields: []string{"field", it.Value}})) == entryID(it)
	},
	redis: func(it item.Item) redis.Call {
		id := entryID(it).String()
		return redis.Command("XADD", collection, id, "field", it.Value).Text(id)
	},
}

func entryID(it item.Item) object.StreamID { return object.StreamID{Ms: uint64(it.ID + 1)} }
