package rdb

// A StreamID names a stream entry: a time in milliseconds and a sequence number.
type StreamID struct{ Ms, Seq uint64 }

// UnknownEntriesRead is the EntriesRead of a group whose count is not known.
const UnknownEntriesRead = -1

// A Stream is a stream as a file holds it. The reader checks only the framing:
// what the nodes contain, and whether the parts agree, is for the caller to check.
type Stream struct {
	Nodes  []StreamNode
	Length uint64 // live entries
	LastID StreamID

	// Legacy marks the form written before Redis 7.0, which lacks the three
	// fields below and each group's EntriesRead. The reader leaves FirstID and
	// MaxDeletedID zero, sets EntriesAdded to Length and EntriesRead to
	// UnknownEntriesRead. The writer ignores it.
	Legacy       bool
	FirstID      StreamID
	MaxDeletedID StreamID
	EntriesAdded uint64

	Groups []StreamGroup
}

// A StreamNode is a run of entries whose IDs are stored relative to ID.
type StreamNode struct {
	ID       StreamID
	Listpack []byte
}

// A StreamGroup is a consumer group.
type StreamGroup struct {
	Name        string
	LastID      StreamID
	EntriesRead int64
	Pending     []StreamPending // in ID order; each belongs to one consumer
	Consumers   []StreamConsumer
}

// A StreamPending is an entry that was delivered and not yet acknowledged.
type StreamPending struct {
	ID            StreamID
	DeliveryTime  int64 // Unix milliseconds
	DeliveryCount uint64
}

// A StreamConsumer is one member of a group.
type StreamConsumer struct {
	Name     string
	SeenTime int64 // Unix milliseconds
	// ActiveTime is when it last got entries, or -1. In the forms that lack it, it
	// is read as SeenTime.
	ActiveTime int64
	Pending    []StreamID // those of the group's pending entries that it owns
}
