package engine

import (
	"math/bits"
	"slices"

	"github.com/marrow/marrow/internal/base/slab"
)

// A Visit says whether a read counts in the hit statistics, and whether it
// refreshes the key's stamp.
type Visit uint8

// The kinds of visit.
const (
	Use    Visit = iota // both
	Count               // only the statistics
	Unseen              // neither
)

// Peek calls fn with a key's record, which it must neither change nor keep. It
// shares the shard's lock with other readers, unless it finds something due.
func (v *View) Peek(key string, how Visit, fn func(Record)) error {
	if v.tx != nil {
		return v.peekAlone(key, how, fn)
	}
	e := v.engine
	hash := e.hasher.Sum(key)
	sh := e.shardOf(hash)
	e.shareFirst(sh)
	r := sh.table(v.db).get(hash, key)
	if e.closed.Load() || r.timed() && r.dueBy(e.clock.horizon()) {
		sh.mu.RUnlock()
		return v.peekAlone(key, how, fn)
	}
	defer sh.mu.RUnlock()
	if !r.Exists() {
		e.missed(sh, v.db, key, how)
	} else if sh.hit(how) && !v.noTouch {
		e.touch(r)
	}
	fn(r)
	return nil
}

// peekAlone lets go of the lock between slices of a value's expired parts.
func (v *View) peekAlone(key string, how Visit, fn func(Record)) (err error) {
	for done := false; !done && err == nil; {
		err = v.Read(Keys(key), func(c *Call) error {
			var p Place
			if done = !c.trimParts(&p, key); done {
				c.Visit(&p, how)
				fn(p.Record)
			}
			return nil
		})
	}
	return err
}

// visited counts a read that found r, or did not.
func (e *Engine) visited(sh *shard, db int, key string, r Record, how Visit, noTouch bool) {
	if !r.Exists() {
		e.missed(sh, db, key, how)
	} else if sh.hit(how) && !noTouch {
		e.touch(r)
	}
}

// hit counts a read that found its key, and reports whether that is a use of it.
func (sh *shard) hit(how Visit) bool {
	if how != Unseen {
		sh.hits.Add(1)
	}
	return how == Use
}

func (e *Engine) missed(sh *shard, db int, key string, how Visit) {
	if how != Unseen {
		sh.misses.Add(1)
		e.hub.notify(KeyMiss, "keymiss", db, key)
	}
}

// peekBatch is how many keys PeekEach looks up together.
const peekBatch = 32

// PeekEach is [View.Peek] for several keys at one instant, each a [Use].
//
// A look-up waits for memory twice, for the bucket and for the record, and the
// processor cannot begin the next while it waits to learn which way this one
// branches. So each stage is done for all the keys, in a loop with no such branch,
// and the waits overlap.
func (v *View) PeekEach(keys []string, fn func(i int, r Record)) error {
	if v.tx == nil && v.peekEachShared(keys, fn) {
		return nil
	}
	return v.Read(Keys(keys...), func(c *Call) error {
		for i, key := range keys {
			fn(i, c.Peek(key, Use))
		}
		return nil
	})
}

func (v *View) peekEachShared(keys []string, fn func(i int, r Record)) (done bool) {
	e := v.engine
	var fewHashes [peekBatch]uint32
	var fewRecords [peekBatch]Record
	var fewWords [1]uint64
	hashes, records, shards := fewHashes[:], fewRecords[:], shardSet(fewWords[:])
	if len(keys) > peekBatch {
		hashes, records = make([]uint32, len(keys)), make([]Record, len(keys))
	}
	if len(e.shards) > 64 {
		shards = make(shardSet, (len(e.shards)+63)/64)
	}
	for i, key := range keys {
		hashes[i] = e.hasher.Sum(key)
		shards.add(e.shardIndex(hashes[i]))
	}
	for i := range shards.all {
		e.shards[i].mu.RLock()
	}
	defer func() {
		for i := range shards.all {
			e.shards[i].mu.RUnlock()
		}
	}()
	if e.whole.mu.isWritten() {
		return false
	}
	for from := 0; from < len(keys); from += peekBatch {
		to := min(from+peekBatch, len(keys))
		v.findBatch(keys[from:to], hashes[from:to], records[from:to])
	}
	now := int64(NoDeadline)
	for _, r := range records[:len(keys)] {
		if r.timed() && now == NoDeadline {
			now = e.clock.horizon()
		}
		if r.timed() && r.dueBy(now) {
			return false
		}
	}
	if e.closed.Load() {
		return false
	}
	for i, key := range keys {
		e.visited(e.shardOf(hashes[i]), v.db, key, records[i], Use, v.noTouch)
		fn(i, records[i])
	}
	return true
}

// Prefetch looks keys up as [View.PeekEach] does, only to bring them into the
// processor's cache. It passes over those whose shard is being written.
func (v *View) Prefetch(keys []string) {
	if v.tx != nil {
		return
	}
	for batch := range slices.Chunk(keys, peekBatch) {
		var held [peekBatch]string
		var hashes [peekBatch]uint32
		var records [peekBatch]Record
		n := 0
		for _, key := range batch {
			if hash := v.engine.hasher.Sum(key); v.engine.shardOf(hash).mu.TryRLock() {
				held[n], hashes[n] = key, hash
				n++
			}
		}
		if !v.engine.whole.mu.isWritten() {
			v.findBatch(held[:n], hashes[:n], records[:n])
		}
		for _, hash := range hashes[:n] {
			v.engine.shardOf(hash).mu.RUnlock()
		}
	}
}

func (v *View) findBatch(keys []string, hashes []uint32, records []Record) {
	var tables [peekBatch]*table
	for i, hash := range hashes {
		if tables[i] = v.engine.shardOf(hash).table(v.db); tables[i] != nil {
			tables[i].index.Prefetch(hash)
		}
	}
	// A record with the same hash is almost surely the key's.
	for i, hash := range hashes {
		if t := tables[i]; t != nil {
			if ref := t.index.Get(hash, func(slab.Ref) bool { return true }); ref != nil {
				records[i] = t.record(*ref)
				records[i].prefetch()
			}
		}
	}
	for i, r := range records {
		if r.Exists() && r.Key() != keys[i] {
			records[i] = r.table.get(hashes[i], keys[i])
		}
	}
}

// A shardSet has a bit for each shard.
type shardSet []uint64

func (s shardSet) add(i int) { s[i/64] |= 1 << (i % 64) }

// all yields the shards in the order of their locks.
func (s shardSet) all(yield func(int) bool) {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(w*64 + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}
