package object

// Stats describe a whole keyspace at one instant.
type Stats struct {
	_ struct{}

	// These count from the start, or from ResetStats.
	Hits    int64 // reads that found their key
	Misses  int64 // reads that did not
	Expired int64 // keys deleted at their deadline
	Evicted int64 // keys deleted to stay under the memory cap

	Changes int64 // only grows, by at least 1 with each write that changes anything
	Keys    int
	Bytes   int64 // the live heap of keys, values and tables: what the cap limits

	Databases []DBStats // those that have keys, in order
}

// DBStats describe one database.
type DBStats struct {
	_ struct{}

	Index    int
	Keys     int
	Volatile int // keys that have a deadline
}

// Stats returns the statistics of the whole keyspace. It first reclaims the keys
// that are due, and is otherwise O(shards).
func (db *DB) Stats() (stats Stats, err error) {
	err = db.survey(func(c *call) error {
		var dbs []DBStats
		for _, sh := range c.held {
			stats.Hits += sh.hits.Load()
			stats.Misses += sh.misses.Load()
			stats.Expired += sh.expired
			stats.Evicted += sh.evicted
			stats.Changes += sh.changes
			for i, t := range sh.tables {
				if i == len(dbs) {
					dbs = append(dbs, DBStats{Index: i})
				}
				if t != nil {
					dbs[i].Keys += t.len()
					dbs[i].Volatile += t.deadlines.len
				}
			}
		}
		for _, d := range dbs {
			if d.Keys > 0 {
				stats.Keys += d.Keys
				stats.Databases = append(stats.Databases, d)
			}
		}
		stats.Bytes = c.store.memory.total.Load()
		return nil
	})
	return stats, err
}

// ResetStats zeroes the hits, misses, and expired and evicted keys of the whole
// keyspace, in O(shards).
func (db *DB) ResetStats() error {
	return db.read(everything, func(c *call) error {
		for _, sh := range c.held {
			sh.hits.Store(0)
			sh.misses.Store(0)
			sh.expired, sh.evicted = 0, 0
		}
		return nil
	})
}

// MemoryUsage returns the heap bytes of a key, its value and its share of the
// tables, in O(1), or [ErrNotFound].
func (db *DB) MemoryUsage(key string) (int, error) {
	return describe(db, key, visitUnseen, func(r *record) (int, error) { return r.footprint(), nil })
}

// footprint is the record's size with its share of the tables.
func (r *record) footprint() int {
	const slot = 16 // in the dict, and again in the heap of deadlines
	if r.has(flagVolatile) {
		return r.size() + 2*slot
	}
	return r.size() + slot
}
