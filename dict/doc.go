// Package dict is Redis's hash table: chained, and resized a bucket at a time
// so that no single call pays for moving every entry.
//
//	        main, 4 buckets               next, 8 buckets
//	        0 |  (moved)                  0 | e -> a
//	        1 |  (moved)                  1 |
//	index > 2 | c -> b                    ...
//	        3 | d                         7 |
//
// [Dict] maps keys to values. It is a thin layer on [Table], whose entries
// carry their own keys and whose caller supplies the hashes. Neither is safe
// for concurrent use, but the methods that say they change nothing may share a
// read lock.
//
// # Rules
//
//  1. The number of buckets is a power of two, at least 4. An entry lives in
//     bucket hash & (size-1), and the newest entry of a chain comes first.
//  2. An insert that finds used ≥ size begins to grow the table, to the first
//     power of two ≥ 2 × used.
//  3. A removal that leaves the table under 10 % full begins to shrink it, to
//     the first power of two ≥ used.
//  4. While resizing is paused the table never shrinks, and grows only when
//     used / size, in whole numbers, is over 5.
//  5. During a resize there are two tables. Each write and each Find moves one
//     bucket from the first to the second, giving up after ten empty ones. The
//     buckets below the rehash index are empty, and new entries go to the second
//     table.
//
// # Costs
//
//	Get, Find, Insert, Remove    O(1) expected
//	Random                       O(1) expected
//	AppendSample                 O(1) a slot
//	Scan                         O(1) expected a step
//	Clone, Check                 O(n)
//
// # Differences from Redis
//
// Redis allocates a node for every entry. Here the first entry of a chain sits
// in the bucket itself, and the others in slots after the last bucket, joined by
// 32-bit links. A look-up usually touches one cache line, and an insert rarely
// allocates.
//
// In Redis, removals can outrun a shrink and leave a few entries in a vast
// table. Here a removal takes extra rehash steps when that is about to happen,
// which is what keeps random picks both exactly fair and O(1).
package dict
