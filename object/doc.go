// Package object is Redis in a Go process: typed values that change their own
// encoding, and a keyspace that holds them.
//
//	ks, err := object.NewKeyspace()
//	if err != nil { ... }
//	defer ks.Close()
//
//	ks.HSet("cart:7", "tea", "2", "cup", "1")
//	n, err := ks.HIncrBy("cart:7", "tea", 1) // 3
//	enc, err := ks.Encoding("cart:7")        // ziplist
//
// [NewKeyspace] makes a keyspace in memory, and [Open] one that is kept on
// disk. The commands are the methods of [DB], spelled as go-redis spells them.
//
// # Rules for every call
//
//  1. It is atomic, and safe from any goroutine. [DB.Atomic] joins several
//     calls into one.
//  2. If it fails it has changed nothing, except after [ErrPersistence].
//  3. What it returns never changes afterwards, and the keyspace keeps none of
//     the caller's memory.
//  4. An expired key is absent. An absent key reads as an empty collection, and
//     a collection that becomes empty is deleted, unless it is a stream.
//  5. Where Redis replies nil, the error is [ErrNotFound].
//
// A method's doc names the errors that are special to it. Besides those, any
// may return [ErrClosed]; one made for a type, [ErrWrongType]; one that writes,
// [ErrPersistence]; one that adds data, [ErrOutOfMemory] and [ErrTooLarge]; and
// one called in a transaction, [ErrUnnamedKey] and [ErrTxDone].
//
// # Values
//
// A [Value] can also be used alone, without a keyspace or a lock. It begins in
// a compact encoding, and converts once it is past a limit in [Limits]:
//
//	String   int, embstr → raw
//	List     quicklist (or ziplist → linkedlist, with Redis30Limits)
//	Hash     ziplist → hashtable
//	Set      intset → hashtable
//	ZSet     ziplist → skiplist
//	Stream   a rax of listpacks
//
// # Inside
//
//	Keyspace ─ store ─┬─ shard 0: lock ─┬─ table of database 0 ─┬─ dict of records
//	                  ├─ shard 1        ├─ table of database 1  └─ heap of deadlines
//	                  ⋮                 ⋮
//
// A key's hash picks its shard. A record is one key with its value. A call
// locks the shards of its keys, in order, and goes down the one read path
// (read.go) or the one write path (write.go), which see to expiry, types,
// memory, watches, the log, events and wake-ups. A command (db_*.go) says only
// what is special to it.
package object
