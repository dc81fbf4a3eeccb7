// Package skiplist keeps members in order of score, and finds any of them, or
// its rank, in O(log n). It is the ordered half of Redis's sorted set.
//
//	level 2   head ---------3---------> c
//	level 1   head -1-> a ------2-----> c ------2-----> e
//	level 0   head -1-> a -1-> b --1--> c -1-> d --1--> e
//	score               1.5    2        2      7        9
//
// Level 0 is a sorted list, linked both ways. Each level above it links about a
// quarter of the nodes of the one below, chosen by chance, up to 32 levels. A
// search starts at the top, goes right while that does not overshoot, and then
// goes down. Each link records its span, the number of nodes that it advances,
// so the spans along the way add up to a rank: d is node 3 + 1, and has rank 3.
//
// Nodes are ordered by score, then bytewise by member. Ranks count from 0. A
// range of scores or members is first turned into a range of ranks, so there is
// one way to count, read or delete it.
//
// A [List] is not safe for concurrent use, though methods that only read may
// share a lock. It cannot find a member without its score: a sorted set keeps a
// hash table of the nodes for that.
//
// # Costs
//
//	Insert, Delete, Rescore, Find        O(log n) expected
//	Rank, RankOf, At                     O(log n) expected
//	ScoreRanks, MemberRanks              O(log n) expected
//	Range, DeleteRange of m nodes        O(log n + m) expected
//	First, Last, Node.Next, Node.Prev    O(1)
//
// # Differences from Redis
//
// Each link above level 0 holds a copy of the score that it leads to, so there a
// search touches only the nodes that it moves to, not those that it declines.
// Level 0 stores no spans, as they are all 1. A short member lies in its node.
// A node keeps its address when its score changes.
package skiplist
