package object

// An eventClass is a group of keyspace events that can be switched on together.
type eventClass uint16

const (
	classGeneric eventClass = 1 << iota
	classString
	classList
	classSet
	classZSet
	classHash
	classStream
	classExpired
	classEvicted
	classKeyMiss
	classNew
)

// classOf returns the class of a type's own events.
func classOf(t Type) eventClass { return 1 << t }

// A hub is a placeholder for its owner to replace. The zero value is ready.
type hub struct{}

// notify is called under shard locks, read locks too. It must not let key escape.
func (h *hub) notify(class eventClass, event string, db int, key string) {}

func (h *hub) close() {}
