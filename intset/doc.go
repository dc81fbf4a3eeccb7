// Package intset stores a set of integers as Redis does: in one sorted array,
// where every member is as wide as the widest needs to be.
//
//	{1, 5}   02 00 00 00   02 00 00 00   01 00   05 00
//	         encoding      length        members
//
// The encoding is a member's width in bytes: 2, 4 or 8. Every field is
// little-endian. There are no pointers and no gaps, so a small integer costs two
// bytes, a tenth of what a hash table would spend on it.
//
// # Upgrades
//
// 70000 does not fit in two bytes. Adding it first widens every member:
//
//	{1, 5, 70000}   04 00 00 00   03 00 00 00   01 00 00 00   05 00 00 00   70 11 01 00
//
// Removing it does not narrow them again, so a set that hovers at a boundary is
// rewritten only once, and any set at most twice.
//
// # Invariants
//
//   - The bytes are exactly the header and length × encoding bytes of members.
//   - The members are in strictly ascending order.
//
// # Costs
//
//	Len, Get, Random  O(1)
//	Contains, Find    O(log n)
//	Add, Remove       O(n), to move the members above
//
// That O(n) is why Redis gives up an intset for a hash table past 512 members.
//
// A Set is not safe for concurrent use, unless every goroutine only reads.
package intset
