package engine

// A Kind tells the owner what a record's content is. It is below 32.
type Kind uint8

// A Value is content that lives on the heap, outside its record.
type Value interface {
	// MemoryUsage returns its heap bytes, in O(1).
	MemoryUsage() int
	// Retain and Release count those who share it.
	Retain()
	Release()
}

// Content is what a key holds: a Value, or if that is nil, Bytes.
type Content struct {
	Kind  Kind
	Bytes []byte // copied into the record
	Value Value  // the record takes over the caller's reference
}

// Types is what the engine needs to know of values, as a dictType is to Redis.
type Types struct {
	// Shared reports whether v has more than one reference.
	Shared func(v Value) bool
	// Copy returns a copy of v that has one.
	Copy func(v Value) Value
	// Lend returns a value that stays as v is now, for a snapshot to read and then
	// release. It may be v itself, retained.
	Lend func(v Value) Value
	// Empty reports whether v is a collection that no key may hold.
	Empty func(v Value) bool
	// Rehashing reports whether v has a resize, or like work, to finish, and
	// Rehash does about that many buckets of it.
	Rehashing func(v Value) bool
	Rehash    func(v Value, buckets int)
	// NextDeadline returns the earliest deadline of v's parts, or NoDeadline.
	NextDeadline func(v Value) int64
	// LastDeadline returns the latest, if there is an earliest, and whether every
	// part has one.
	LastDeadline func(v Value) (deadline int64, ofAll bool)
	// NewHost returns the owner's side of a call. Both are used again and again.
	NewHost func(*Call) Host
}

// A Host is the owner's side of a [Call].
type Host interface {
	// Settle ends a command: it stores or recounts the values that were edited.
	Settle()
	// ExpireParts removes from a key's value up to limit parts that are due, and
	// returns the event that announces it.
	ExpireParts(db int, key string, v Value, limit int) (Class, string)

	Recorder
}

// A Recorder turns a call's changes into one record of the log. It is told of
// them only if there is a log.
type Recorder interface {
	Stored(db int, key string, r Record)
	Copied(db int, key string, fromDB int, fromKey string)
	Retimed(db int, key string, deadline int64)
	Deleted(db int, key string)
	Flushed(db int)
	Swapped(a, b int)
	// TakeRecord returns the record, which may be empty, and begins another. It is
	// valid until the next change.
	TakeRecord() []byte
}

// A Log is where the records go.
type Log interface {
	// Append copies a record. It is called under shard locks, and must be quick.
	Append(record []byte) Position
	// Wait returns when the record is as durable as the log's policy asks.
	Wait(Position) error
	// Err returns the failure, if there is one, for which writes are refused.
	Err() error
	// Close is called once, when no Append can follow.
	Close() error
}

// A Position is how a [Log] knows one of its records.
type Position int64
