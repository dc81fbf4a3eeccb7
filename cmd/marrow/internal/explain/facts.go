package explain

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/object"
)

// A Fact is one line of what EXPLAIN says.
type Fact struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// Facts says what the key is, why it is encoded so, and what would change that.
func (v *View) Facts() []Fact {
	if v.Type == object.TypeNone {
		return nil
	}
	facts := []Fact{
		{"type", fmt.Sprintf("%s, %s", v.Type, v.size())},
		{"encoding", fmt.Sprintf("%s: %s", v.Encoding, v.why())},
		{"converts", v.distance()},
		{"memory", draw.Count(v.MemoryUsage, "byte") + ", with the key"},
		{"references", v.references()},
		{"idle", v.Idle.String()},
	}
	if !v.Deadline.IsZero() {
		facts = append(facts, Fact{"expires", "in " + v.Deadline.Sub(v.Time).Round(time.Millisecond).String()})
	}
	return slices.DeleteFunc(facts, func(f Fact) bool { return f.Text == "" })
}

// elementNouns says what each type's Len counts.
var elementNouns = map[object.Type]string{
	object.TypeString: "byte", object.TypeList: "element", object.TypeSet: "member",
	object.TypeZSet: "member", object.TypeHash: "field", object.TypeStream: "entry",
}

func (v *View) count(n int) string { return draw.Count(n, elementNouns[v.Type]) }
func (v *View) size() string       { return v.count(v.Len) }

func (v *View) references() string {
	switch {
	case v.RefCount == math.MaxInt32:
		return "2147483647: the integers 0 to 9999 are shared, and never freed"
	case v.RefCount > 1:
		return fmt.Sprintf("%d: a write will copy the value first", v.RefCount)
	}
	return "1"
}

// bounds are the limits of a type's compact encoding.
type bounds struct {
	entries int
	bytes   int             // in one element
	past    object.Encoding // what it converts to
}

func (v *View) bounds() bounds {
	switch l := v.Limits; v.Type {
	case object.TypeList:
		return bounds{l.ListMaxZiplistEntries, l.ListMaxZiplistValue, object.EncodingLinkedList}
	case object.TypeHash:
		return bounds{l.HashMaxZiplistEntries, l.HashMaxZiplistValue, object.EncodingHashtable}
	case object.TypeZSet:
		return bounds{l.ZSetMaxZiplistEntries, l.ZSetMaxZiplistValue, object.EncodingSkiplist}
	default:
		return bounds{l.SetMaxIntsetEntries, math.MaxInt, object.EncodingHashtable}
	}
}

func (v *View) why() string {
	switch v.Encoding {
	case object.EncodingInt:
		return "the text is exactly how a 64-bit integer is written"
	case object.EncodingEmbstr:
		return "it is short, and has not been edited"
	case object.EncodingRaw:
		if v.Len > v.Limits.StringMaxEmbstr {
			return fmt.Sprintf("%d bytes are over the embstr limit of %d", v.Len, v.Limits.StringMaxEmbstr)
		}
		if v.Inline {
			return "it was over the embstr limit when it was set"
		}
		return "it has been edited in place"
	case object.EncodingZiplist:
		return "it is small, so one block of bytes is compact and quick enough to walk"
	case object.EncodingIntset:
		return "it is small, and every member is an integer"
	case object.EncodingQuicklist:
		return "a list of any size is a chain of ziplists"
	case object.EncodingStream:
		return "a stream of any size is a radix tree of listpacks"
	}
	if cause := v.overLimit(nil); cause != "" {
		return cause
	}
	return "it once went past a limit of the compact encoding"
}

// distance says how far the value is from its next conversion.
func (v *View) distance() string {
	b := v.bounds()
	room := fmt.Sprintf("past %s (room for %d more)", v.count(b.entries), max(0, b.entries-v.Len))
	switch v.Encoding {
	case object.EncodingInt, object.EncodingEmbstr:
		return fmt.Sprintf("to raw with APPEND, SETRANGE or SETBIT, or if set to over %d bytes", v.Limits.StringMaxEmbstr)
	case object.EncodingZiplist:
		return fmt.Sprintf("to %s %s, or with a string over %d bytes (the longest has %d)", b.past, room, b.bytes, v.Longest)
	case object.EncodingIntset:
		return fmt.Sprintf("to %s %s, or with a member that is not an integer", b.past, room)
	case object.EncodingRaw:
		if v.HLL != nil && !v.HLL.Dense {
			return fmt.Sprintf("from a sparse HyperLogLog to a dense one past %d bytes", v.Limits.HLLSparseMaxBytes)
		}
		return "only when it is replaced"
	case object.EncodingQuicklist, object.EncodingStream:
		return ""
	}
	return "never back, however small it gets"
}
