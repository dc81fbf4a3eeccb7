package draw

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/marrow/marrow/dict"
)

// longestChain is how many of a bucket's entries are drawn.
const longestChain = 4

// Dict draws a hash table: both arrays of buckets, the chains, and how far a
// rehash has come.
func Dict(now, before *dict.Layout) Panel {
	p := Panel{Kind: "dict", Heading: "dict: " + Count(now.Len, "entry")}
	if now.RehashIndex >= 0 {
		p.Heading += fmt.Sprintf(", rehashing, rehash index %d", now.RehashIndex)
		p.notes = append(p.notes, "The buckets of ht[0] before the rehash index have moved to ht[1]. New entries go straight there.")
	}
	t := tables{Layout: now, changed: changedEntries(now, before)}
	if len(t.changed) > 0 {
		p.notes = append(p.notes, "An entry with a heavy outline has just been written or moved.")
	}
	p.figure = t
	return p
}

// A placement is an entry and where it is. A table is known by its size,
// because ht[1] becomes ht[0] when a rehash ends.
type placement struct {
	tableSize, bucket int
	key, value        string
}

func place(t dict.TableLayout, b dict.BucketLayout, e dict.EntryLayout) placement {
	return placement{t.Size, b.Index, string(e.Key), string(e.Value)}
}

func placements(l *dict.Layout) map[placement]bool {
	all := map[placement]bool{}
	for _, t := range l.Tables {
		for _, b := range t.Buckets {
			for _, e := range b.Entries {
				all[place(t, b, e)] = true
			}
		}
	}
	return all
}

func changedEntries(now, before *dict.Layout) map[placement]bool {
	if before == nil {
		return nil
	}
	changed := placements(now)
	for p := range placements(before) {
		delete(changed, p)
	}
	return changed
}

type tables struct {
	*dict.Layout
	changed map[placement]bool
}

func (t tables) caption(i int) string {
	return fmt.Sprintf("ht[%d]: size %d, used %d", i, t.Tables[i].Size, t.Tables[i].Used)
}

// hiddenBuckets returns how many buckets lie before and after the window.
func hiddenBuckets(t dict.TableLayout) (before, after int) {
	if len(t.Buckets) == 0 {
		return t.Size, 0
	}
	return t.Buckets[0].Index, t.Size - t.Buckets[0].Index - len(t.Buckets)
}

// chainOf returns the entries to draw, and words for the rest if there are any.
func chainOf(b dict.BucketLayout) (entries []dict.EntryLayout, rest string) {
	if len(b.Entries) <= longestChain {
		return b.Entries, ""
	}
	rest = fmt.Sprintf("%d more", len(b.Entries)-longestChain)
	if b.More {
		rest = "over " + rest
	}
	return b.Entries[:longestChain], rest
}

const bucketHeight = 30

func (t tables) svg(c *canvas, top int) {
	const indexLabel = "rehash index"
	x := 0
	if t.RehashIndex >= 0 {
		x = smallFont.width(indexLabel) + 30
	}
	for i, table := range t.Tables {
		c.text(x, top+12, dataFont, t.caption(i))
		y, right := top+22, x+dataFont.width(t.caption(i))
		before, after := hiddenBuckets(table)
		if before > 0 {
			c.text(x, y+12, smallFont, "⋮ "+more(before, "bucket"))
			y += 20
		}
		for _, b := range table.Buckets {
			if middle := y + bucketHeight/2; i == 0 && b.Index == t.RehashIndex {
				c.text(0, middle+4, smallFont.strong(inkPath), indexLabel)
				c.arrow(pathPen, point{x - 25, middle}, point{x - 2, middle})
			}
			right = max(right, t.bucketSVG(c, x, y, table, b))
			y += bucketHeight
		}
		if after > 0 {
			c.text(x, y+16, smallFont, "⋮ "+more(after, "bucket"))
		}
		x = right + 40
	}
}

// bucketSVG draws one bucket and its chain, and returns their right edge.
func (t tables) bucketSVG(c *canvas, x, y int, table dict.TableLayout, b dict.BucketLayout) int {
	w, fill := 20+dataFont.width(strconv.Itoa(table.Size-1)), inkHeader
	if len(b.Entries) == 0 {
		fill = inkEnd
	}
	c.cell(x, y, w, bucketHeight, fill, plainPen, dataFont, strconv.Itoa(b.Index))
	x += w
	middle := y + bucketHeight/2
	link := func() {
		c.arrow(plainPen, point{x, middle}, point{x + 22, middle})
		x += 22
	}
	entries, rest := chainOf(b)
	for _, e := range entries {
		link()
		changed := t.changed[place(table, b, e)]
		c.group(marked("entry", changed), func() { x = entrySVG(c, x, y+3, e, changed) })
	}
	if rest != "" {
		link()
		c.text(x+4, middle+4, smallFont, rest)
		x += 4 + smallFont.width(rest)
	}
	return x
}

func entrySVG(c *canvas, left, y int, e dict.EntryLayout, changed bool) (right int) {
	const height = bucketHeight - 6
	right = left
	part := func(fill ink, s string) {
		w := dataFont.width(s) + 14
		c.cell(right, y, w, height, fill, plainPen, dataFont, s)
		right += w
	}
	part(inkData, label(e.Key, e.KeyLen, labelColumns))
	if e.ValueLen > 0 {
		part(inkPaper, label(e.Value, e.ValueLen, labelColumns))
	}
	if changed {
		c.box(left, y, right-left, height, inkNone, changedPen)
	}
	return right
}

// marked returns the class of a group that may have changed.
func marked(kind string, changed bool) string {
	if changed {
		return kind + " changed"
	}
	return kind
}

func (t tables) text(columns int) []string {
	var lines []string
	for i, table := range t.Tables {
		lines = append(lines, t.caption(i))
		before, after := hiddenBuckets(table)
		lines = append(lines, gapLine(before, "bucket")...)
		wasEmpty := false
		for _, b := range table.Buckets {
			line, empty := t.bucketText(table, b), len(b.Entries) == 0
			if i == 0 && b.Index == t.RehashIndex {
				line, empty = line+"  <== rehash index", false
			}
			// Empty buckets share a line, so that two tables fit a screen.
			if last := len(lines) - 1; empty && wasEmpty && len(lines[last]+line) <= columns {
				lines[last] += line[1:]
			} else {
				lines = append(lines, line)
			}
			wasEmpty = empty
		}
		lines = append(lines, gapLine(after, "bucket")...)
	}
	return lines
}

func (t tables) bucketText(table dict.TableLayout, b dict.BucketLayout) string {
	parts := []string{fmt.Sprintf("  [%*d]", len(strconv.Itoa(table.Size-1)), b.Index)}
	entries, rest := chainOf(b)
	for _, e := range entries {
		text := quote(e.Key, e.KeyLen, labelColumns)
		if e.ValueLen > 0 {
			text += "=" + quote(e.Value, e.ValueLen, labelColumns)
		}
		parts = append(parts, text+star(t.changed[place(table, b, e)]))
	}
	if rest != "" {
		parts = append(parts, rest)
	}
	return strings.Join(parts, " -> ")
}

// gapLine returns a line that stands for n things, or none if there are none.
func gapLine(n int, noun string) []string {
	if n <= 0 {
		return nil
	}
	return []string{"  … " + more(n, noun)}
}
