// Package engine is where keys live. It has the shards and their locks, the
// records, their deadlines, the memory cap, waiters, watches, events and
// snapshots. It knows no value type and no command: package object tells it what
// it needs of a value in a [Types], and what it exports is all that a command can
// touch.
//
//	Engine ─┬─ shard 0: lock, watches, waiters
//	        │     ├─ table of database 0 ─┬─ dict       hash → the Ref of a record
//	        │     ├─ table of database 1  ├─ arena      the records, in slab pages
//	        │     ⋮                       ├─ boxes      values too big for a record
//	        ├─ shard 1                    └─ deadlines  a heap, soonest first
//	        ⋮
//
// # Words
//
//	record   a key, its deadline and its content, in one slot of a page
//	content  a few bytes that lie in the record ("inline"), or a Value ("boxed")
//	kind     a tag for the content, which only the owner understands
//	part     a piece of a value with a deadline of its own: a hash's field
//	stamp    when and how often a key was used, for eviction
//	call     one command or transaction, from locking to unlocking
//	upkeep   background work: expiry, rehashing, emptying sparse pages
//
// # The surface
//
// A [View] is one database. Every command enters through one of its methods:
//
//	Peek, PeekEach   read keys under shared locks; Prefetch only warms the cache
//	Read, Write      run a function with a Call that holds a Scope's locks
//	Block            the same, and wait until a writer can serve it
//	Atomic, Watch    keep one Call open for several commands
//
// A [Call] finds keys (Find, Locate, Peek, Scan), asks for memory (Reserve),
// changes them (Put, Copy, Move, SetDeadline, Delete, Flush, Swap, Adopt, or Modify
// and then Recount), and says so (Announce). Each change is counted against the
// cap, kept from a running snapshot and passed to the log. When the function
// returns, the engine serves waiters, appends one record to the log, unlocks,
// evicts for what the call added, and waits for the disk.
//
// # Invariants
//
//  1. A call never sees a key or a part whose deadline has come.
//  2. A [Record] and its bytes are valid until its key is next changed or the
//     call ends. Records move only when no command is running in their shard.
//  3. A boxed value that is shared is never changed: [Call.Modify] copies it first.
//  4. The count of memory is the sum of the tables' counts.
//  5. Eviction comes after a write, so a call that fails or changes nothing evicts
//     nothing. It takes keys that are due and the tables' spare buckets before any
//     live key, and none of the call's.
//  6. No lock is held for longer than a call's own work and one slice of a backlog.
//
// # Lock order
//
//  1. a Watch's mutex, or the evictor's
//  2. the whole engine's, which stands for every shard. A call that takes its first
//     shard while another holds the whole lets go, and waits.
//  3. shards, lowest first and all before the work begins. One more may be tried,
//     but never waited for.
//  4. a transaction's mutex, then a waiter's
//  5. those under which nothing waits: the hub's, the snapshot's, the log's
package engine
