package object

import (
	"math"

	"github.com/marrow/marrow/internal/engine"
)

// room is an estimate of how many bytes a write may add. A write that does not fit
// under the memory cap is refused before it changes anything.
type room int64

const (
	// noRoom is for a write that only removes, and so works even when memory is full.
	noRoom room = 0
	// someRoom is what any write that adds needs, for a record and its slot.
	someRoom room = 64
	// itemRoom is what an element needs besides its own bytes.
	itemRoom room = 8

	roomTooLarge room = math.MaxInt64 // one of its texts is over MaxLen
)

// roomFor returns the room for a write that adds texts.
func roomFor(texts ...string) room { return someRoom.plus(texts...) }

// tableRoom returns the room for n elements of a hash or a set, besides their texts.
// Many at once will go in a dict, whose slots then outweigh short texts.
func tableRoom(n int) room {
	const many, slotRoom = 64, 20
	if n > many {
		return someRoom + slotRoom*room(n)
	}
	return someRoom
}

func (r room) plus(texts ...string) room {
	for _, text := range texts {
		if r == roomTooLarge || len(text) > MaxLen {
			return roomTooLarge
		}
		r += room(len(text)) + itemRoom
	}
	return r
}

// forKeys adds the room for a key that the write may create, or gives ErrTooLarge.
func (r room) forKeys(keys ...string) (room, error) {
	if r == noRoom {
		return r, nil
	}
	longest := ""
	for _, key := range keys {
		if len(key) > len(longest) {
			longest = key
		}
	}
	if r = r.plus(longest); r == roomTooLarge {
		return r, ErrTooLarge
	}
	return r, nil
}

// isTight reports whether the cap leaves less than need.
func (c *call) isTight(need room) bool { return need > noRoom && c.Capped() && !c.Fits(int64(need)) }

// reserveInstead asks for the room of a write that is known to add less than the
// need which its arguments suggest.
func (c *call) reserveInstead(need, adds room) error {
	if need == noRoom || !c.Capped() {
		return nil
	}
	return c.Reserve(int64(need), int64(need-adds))
}

// reserve is for a command that learns only from the data how much it will add.
func (c *call) reserve(bytes int) error {
	if bytes <= 0 {
		return nil
	}
	return c.Reserve(int64(bytes), 0)
}

// reserveFor asks for the room to put content in place of what p holds.
func (c *call) reserveFor(p *place, content *engine.Content, deadline int64) error {
	if !c.Capped() {
		return nil
	}
	return c.Reserve(int64(content.Footprint(p.Name, deadline)), int64(p.Footprint()))
}
