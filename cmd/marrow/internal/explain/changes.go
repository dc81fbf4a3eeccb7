package explain

import (
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/quicklist"
	"github.com/marrow/marrow/sds"
	"github.com/marrow/marrow/ziplist"
)

// A Write is what a command did to a key, as far as its arguments tell.
type Write struct {
	Values   []string // what it may have added
	Replaces bool     // it stores a new value, rather than editing the old one
}

// Change says in one line what a write did inside the value. It is empty if the
// write only did the obvious.
func (v *View) Change(w Write) string {
	old := v.Before
	switch {
	case old == nil || old.Type != v.Type:
		return v.birth(w)
	case old.Encoding != v.Encoding:
		return v.conversion(w)
	case w.Replaces:
		return ""
	}
	events := []string{
		v.unsharing(),
		both(old.SDS, v.SDS, sdsChange),
		both(old.Ziplist, v.Ziplist, cascade),
		both(old.Quicklist, v.Quicklist, quicklistChange),
		both(old.Dict, v.Dict, dictChange),
		v.growth(),
	}
	if v.HLL != nil {
		events = []string{v.unsharing(), v.growth()} // its SDS is beside the point
	}
	return strings.Join(slices.DeleteFunc(events, func(s string) bool { return s == "" }), "; ")
}

// both compares two layouts if the value had that structure both times.
func both[L any](old, now *L, compare func(old, now *L) string) string {
	if old == nil || now == nil {
		return ""
	}
	return compare(old, now)
}

// birth remarks on a new value that has skipped its compact encoding.
func (v *View) birth(w Write) string {
	switch {
	case v.Encoding == object.EncodingRaw && v.Inline && v.HLL == nil:
		return "raw from the start: " + v.why()
	case v.Type != object.TypeString && v.Encoding == v.bounds().past:
		if cause := v.overLimit(w.Values); cause != "" {
			return fmt.Sprintf("%s from the start: %s", v.Encoding, cause)
		}
	}
	return ""
}

func (v *View) conversion(w Write) string {
	line := fmt.Sprintf("%s → %s: ", v.Before.Encoding, v.Encoding)
	switch cause := v.overLimit(w.Values); {
	case v.Type == object.TypeString && v.Encoding == object.EncodingRaw && !w.Replaces:
		return line + "a string that is edited in place needs an SDS, which has room to grow"
	case v.Type == object.TypeString:
		return line + v.why()
	case w.Replaces:
		return line + "the value was replaced, and the new one chose its encoding afresh"
	case cause != "":
		line += cause
	default:
		line += "an element is past a limit"
	}
	return fmt.Sprintf("%s (%d → %d bytes)", line, v.Before.MemoryUsage, v.MemoryUsage)
}

// overLimit names a limit that the value is past, or returns "". The evidence is
// its length, the values just written, or the elements in the window.
func (v *View) overLimit(values []string) string {
	b := v.bounds()
	if v.Len > b.entries {
		return fmt.Sprintf("%s are over the limit of %d", v.size(), b.entries)
	}
	longest := 0
	for _, value := range values {
		longest = max(longest, len(value))
	}
	for _, e := range dictEntries(v.Dict) {
		values, longest = append(slices.Clip(values), string(e.Key)), max(longest, e.KeyLen)
		if v.Type == object.TypeHash {
			longest = max(longest, e.ValueLen)
		}
	}
	if v.Adlist != nil {
		for _, n := range v.Adlist.Nodes {
			longest = max(longest, n.ValueLen)
		}
	}
	if longest > b.bytes {
		return fmt.Sprintf("%s %d-byte value is over the limit of %d", article(longest), longest, b.bytes)
	}
	if i := slices.IndexFunc(values, isNotInteger); v.Type == object.TypeSet && i >= 0 {
		return fmt.Sprintf(`"%s" is not an integer`, strings.Trim(name(values[i]), `"`))
	}
	return ""
}

func isNotInteger(s string) bool {
	_, ok := decimal.ParseInt(s)
	return !ok
}

// article returns "an" for the numbers that are said with a vowel first.
func article(n int) string {
	for n >= 1000 {
		n /= 1000
	}
	if n == 8 || n == 11 || n == 18 || n/10 == 8 || n/100 == 8 {
		return "an"
	}
	return "a"
}

func dictEntries(l *dict.Layout) (entries []dict.EntryLayout) {
	if l == nil {
		return nil
	}
	for _, table := range l.Tables {
		for _, bucket := range table.Buckets {
			entries = append(entries, bucket.Entries...)
		}
	}
	return entries
}

func (v *View) unsharing() string {
	if !v.Inline && v.Before.RefCount > 1 && v.RefCount == 1 && v.Encoding != object.EncodingInt {
		return "the value was shared, so it was copied before the write"
	}
	return ""
}

// growth reports the changes that one figure of a layout gives away.
func (v *View) growth() string {
	switch old := v.Before; {
	case old.HLL != nil && v.HLL != nil && !old.HLL.Dense && v.HLL.Dense:
		return fmt.Sprintf("HyperLogLog sparse → dense: %d → %d bytes", old.HLL.Size, v.HLL.Size)
	case old.Inline && v.SDS != nil && v.HLL == nil:
		return fmt.Sprintf("the text moved out of the key's record into an SDS, with %s free", draw.Count(v.SDS.Alloc-v.SDS.Len, "byte"))
	case v.Intset != nil && v.Intset.Width > old.Intset.Width:
		return fmt.Sprintf("intset widened from int%d to int%d: %s rewritten", 8*old.Intset.Width, 8*v.Intset.Width, draw.Count(old.Len, "member"))
	case v.Skiplist != nil && len(v.Skiplist.Head) != len(old.Skiplist.Head):
		return fmt.Sprintf("the skiplist went from %d to %s", len(old.Skiplist.Head), draw.Count(len(v.Skiplist.Head), "level"))
	case v.Rax != nil && v.Rax.Len != old.Rax.Len:
		return fmt.Sprintf("the stream went from %d to %s", old.Rax.Len, draw.Count(v.Rax.Len, "listpack"))
	}
	return ""
}

func sdsChange(old, now *sds.Layout) string {
	free := now.Alloc - now.Len
	switch {
	case now.Alloc > old.Alloc && now.Class != old.Class:
		return fmt.Sprintf("SDS grew from %d to %d bytes, %d of them free, and its header from sds%d to sds%d", old.Alloc, now.Alloc, free, old.Class, now.Class)
	case now.Alloc > old.Alloc:
		return fmt.Sprintf("SDS grew from %d to %d bytes, %d of them free", old.Alloc, now.Alloc, free)
	case now.Alloc < old.Alloc:
		return fmt.Sprintf("SDS shrank from %d to %d bytes", old.Alloc, now.Alloc)
	case now.Len < old.Len:
		return fmt.Sprintf("SDS kept its space: %d of %d bytes are now free", free, now.Alloc)
	}
	return ""
}

// cascade looks for the trail of a cascade update: a run of entries whose
// prevlen has gone from one byte to five. The two windows are laid side by side,
// shifted by as many entries as came or went.
func cascade(old, now *ziplist.Layout) string {
	widened, toEdge := 0, false
	for i, e := range now.Entries {
		j := i - (now.Len - old.Len)
		if j < 0 || j >= len(old.Entries) {
			continue
		}
		was := old.Entries[j]
		same := was.PayloadLen == e.PayloadLen && was.Int == e.Int && string(was.Payload) == string(e.Payload)
		if toEdge = same && len(e.PrevlenBytes) > len(was.PrevlenBytes); toEdge {
			widened++
			toEdge = now.From+i+1 < now.Len
		}
	}
	// One wider prevlen is no cascade, and an append only resembles a shift.
	if widened < 2 || isPrefix(old, now) {
		return ""
	}
	if toEdge {
		return fmt.Sprintf("a cascade touched at least %d entries: each prevlen grew from 1 byte to 5", widened)
	}
	return fmt.Sprintf("a cascade touched %d entries: each prevlen grew from 1 byte to 5", widened)
}

// isPrefix reports whether the entries that both windows show lie where they did.
func isPrefix(old, now *ziplist.Layout) bool {
	n := min(len(old.Entries), len(now.Entries))
	return slices.EqualFunc(old.Entries[:n], now.Entries[:n], func(a, b ziplist.EntryLayout) bool { return a.Size == b.Size })
}

func quicklistChange(old, now *quicklist.Layout) string {
	if now.NodeCount != old.NodeCount {
		line := fmt.Sprintf("the quicklist went from %d to %s", old.NodeCount, draw.Count(now.NodeCount, "node"))
		if compressedNodes(now) > compressedNodes(old) {
			line += ", and compressed an inner one"
		}
		return line
	}
	for i, n := range now.Nodes {
		if line := cascade(&old.Nodes[i].Ziplist, &n.Ziplist); line != "" {
			return line
		}
	}
	return ""
}

func compressedNodes(l *quicklist.Layout) (n int) {
	for _, node := range l.Nodes {
		if node.Compressed {
			n++
		}
	}
	return n
}

func dictChange(old, now *dict.Layout) string {
	if len(old.Tables) == 0 || len(now.Tables) == 0 {
		return ""
	}
	size, oldSize := now.Tables[0].Size, old.Tables[0].Size
	switch {
	case now.RehashIndex >= 0 && (old.RehashIndex < 0 || size != oldSize):
		return fmt.Sprintf("a rehash began, from %d to %d buckets", size, now.Tables[1].Size)
	case now.RehashIndex > old.RehashIndex:
		return fmt.Sprintf("the rehash index moved from %d to %d of %d", old.RehashIndex, now.RehashIndex, size)
	case size != oldSize:
		return fmt.Sprintf("the rehash finished: the dict has %d buckets", size)
	}
	return ""
}
