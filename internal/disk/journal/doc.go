// Package journal keeps a store in a directory, as a snapshot and a log of the
// records that came after it. It does not know what either of them means.
//
//	LOCK                    held while the directory is in use
//	snapshot-00000007.rdb   the store as it was when log 7 began
//	log-00000007.bin        the records since then
//
// The number is the generation. Generation 1 starts empty, so it has no snapshot.
//
// # A record's way to the disk
//
// A [Position] counts the bytes appended so far. Three of them chase each other:
//
//	synced   <=   written   <=   appended
//	survives      survives       in the
//	power loss    a crash        queue
//
// [Journal.Append] only copies into the queue, so it may be called under the
// locks that put records in order. Whoever needs the other two to move does the
// work: a caller of [Journal.Wait], or a timer. One goroutine writes and one
// syncs at a time, each for everyone, so concurrent callers share an fsync.
//
// # Compaction
//
// A crash after any step leaves a directory that opens with the same contents.
//
//  1. [Journal.Cut] marks the instant that the snapshot will show.
//  2. Log 7 is written up to the cut and synced. Only then does log 8 appear, so
//     no record can outlive one that came before it.
//  3. Snapshot 8 is written under a temporary name, synced and renamed, while
//     records go to log 8. Until then, recovery replays both logs.
//  4. Once the directory is synced, generation 7 is removed.
//
// # Failure
//
// After a failed write or fsync nobody knows what the log holds, and a second
// fsync may report success for pages that the kernel has already dropped. So the
// first failure is final: nothing more is written, and [Journal.Err] reports it.
package journal
