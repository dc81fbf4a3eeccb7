package object

// MaxLen is the most bytes in a key, a string, or one element of a collection.
const MaxLen = 512 << 20

// Limits say when a value changes encoding. A value converts when it goes past
// a limit, not when it reaches it. Only a list that began as a listpack ever
// converts back. Begin with [DefaultLimits], [Redis30Limits] or [Redis8Limits],
// and change what you need.
//
// The fields are named for Redis's settings. One that is named for the ziplist
// limits a listpack too, as Redis answers to both names.
type Limits struct {
	_ struct{}

	// Listpacks makes new values use the listpack wherever they would use the
	// ziplist, and convert when Redis 8 does. A list is then one listpack until
	// it is past ListMaxZiplistSize, and again once it is down to half of that.
	Listpacks bool

	// StringMaxEmbstr is the longest string that is an embstr.
	StringMaxEmbstr int

	// ListMaxZiplistSize is the size of a quicklist's nodes: a count of
	// entries if positive, or -1 to -5 for 4 to 64 KiB.
	ListMaxZiplistSize int
	// ListCompressDepth is how many nodes at each end of a quicklist are left
	// uncompressed. 0 compresses none.
	ListCompressDepth int

	// ListLinked makes a new list a ziplist, which becomes a linkedlist past
	// ListMaxZiplistEntries elements or one of ListMaxZiplistValue bytes, as in
	// Redis 3.0. Otherwise a list is a quicklist, and those two are unused.
	ListLinked            bool
	ListMaxZiplistEntries int
	ListMaxZiplistValue   int

	// A hash is a ziplist up to this many fields, and fields and values of
	// this many bytes.
	HashMaxZiplistEntries int
	HashMaxZiplistValue   int

	// SetMaxIntsetEntries is the most members that an intset holds.
	SetMaxIntsetEntries int

	// With Listpacks, a set that cannot be an intset is a listpack up to this
	// many members, of this many bytes. Without, these two are unused.
	SetMaxListpackEntries int
	SetMaxListpackValue   int

	// A sorted set is a ziplist up to this many members, of this many bytes.
	ZSetMaxZiplistEntries int
	ZSetMaxZiplistValue   int

	// A stream begins a new listpack at this many entries or bytes. 0 is no limit.
	StreamNodeMaxEntries int
	StreamNodeMaxBytes   int

	// HLLSparseMaxBytes is the largest that a sparse HyperLogLog grows.
	HLLSparseMaxBytes int
}

// DefaultLimits returns the limits of Redis 7.0.
func DefaultLimits() Limits {
	return Limits{
		StringMaxEmbstr:       44,
		ListMaxZiplistSize:    -2,
		ListMaxZiplistEntries: 512,
		ListMaxZiplistValue:   64,
		HashMaxZiplistEntries: 512,
		HashMaxZiplistValue:   64,
		SetMaxIntsetEntries:   512,
		ZSetMaxZiplistEntries: 128,
		ZSetMaxZiplistValue:   64,
		StreamNodeMaxEntries:  100,
		StreamNodeMaxBytes:    4096,
		HLLSparseMaxBytes:     3000,
	}
}

// Redis30Limits returns the limits of Redis 3.0, which most books describe: an
// embstr holds 39 bytes, and a list is a ziplist, then a linkedlist.
func Redis30Limits() Limits {
	l := DefaultLimits()
	l.StringMaxEmbstr = 39
	l.ListLinked = true
	return l
}

// Redis8Limits returns the limits of Redis 8: a small hash, sorted set, list or
// set of strings is a listpack, and so is each node of a quicklist.
func Redis8Limits() Limits {
	l := DefaultLimits()
	l.Listpacks = true
	l.SetMaxListpackEntries = 128
	l.SetMaxListpackValue = 64
	return l
}

// validate refuses negative limits. Any ListMaxZiplistSize is taken, as in
// Redis, where one below -5 means -5.
func (l Limits) validate() error {
	for name, limit := range map[string]int{
		"StringMaxEmbstr":       l.StringMaxEmbstr,
		"ListCompressDepth":     l.ListCompressDepth,
		"ListMaxZiplistEntries": l.ListMaxZiplistEntries,
		"ListMaxZiplistValue":   l.ListMaxZiplistValue,
		"HashMaxZiplistEntries": l.HashMaxZiplistEntries,
		"HashMaxZiplistValue":   l.HashMaxZiplistValue,
		"SetMaxIntsetEntries":   l.SetMaxIntsetEntries,
		"SetMaxListpackEntries": l.SetMaxListpackEntries,
		"SetMaxListpackValue":   l.SetMaxListpackValue,
		"ZSetMaxZiplistEntries": l.ZSetMaxZiplistEntries,
		"ZSetMaxZiplistValue":   l.ZSetMaxZiplistValue,
		"StreamNodeMaxEntries":  l.StreamNodeMaxEntries,
		"StreamNodeMaxBytes":    l.StreamNodeMaxBytes,
		"HLLSparseMaxBytes":     l.HLLSparseMaxBytes,
	} {
		if limit < 0 {
			return invalid("Limits.%s is negative: %d", name, limit)
		}
	}
	return nil
}

// Limits returns the keyspace's encoding limits, in O(1).
func (db *DB) Limits() Limits { return *db.store.owner.limits.Load() }

// SetLimits changes the encoding limits of the whole keyspace, in O(1). A value
// that is past a new limit converts when it next grows. A negative limit gives
// [ErrInvalidArgument].
func (db *DB) SetLimits(l Limits) error {
	if db.store.engine.Err() != nil {
		return ErrClosed
	}
	if err := l.validate(); err != nil {
		return err
	}
	db.store.owner.limits.Store(&l)
	return nil
}
