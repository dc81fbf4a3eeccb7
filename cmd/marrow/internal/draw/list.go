package draw

import (
	"fmt"
	"slices"

	"github.com/marrow/marrow/adlist"
	"github.com/marrow/marrow/quicklist"
	"github.com/marrow/marrow/ziplist"
)

// openEntries is how many entries of a quicklist have their bytes drawn.
const openEntries = 16

const chainNote = "Solid arrows between nodes lead to the next, and dashed ones to the previous."

// Adlist draws a doubly linked list.
func Adlist(now, before *adlist.Layout) Panel {
	w := adlistValues(now)
	if before != nil {
		w.compare(adlistValues(before))
	}
	ch := chain{length: fmt.Sprintf("len %d", now.Len), before: w.before, after: w.after}
	for i, n := range now.Nodes {
		ch.links = append(ch.links, chainLink{
			caption: fmt.Sprintf("node %d", now.From+i),
			lines:   []string{quote(n.Value, n.ValueLen, memberColumns)},
			ink:     inkData,
			pen:     outline(w.entries[i].changed()),
		})
	}
	notes := []string{chainNote}
	if slices.ContainsFunc(w.entries, record.changed) {
		notes = append(notes, "A node with a heavy outline has just been written.")
	}
	return Panel{"linked list: " + Count(now.Len, "node"), "adlist", ch, notes}
}

// adlistValues gives the nodes' values the form in which windows are compared.
func adlistValues(l *adlist.Layout) window {
	w := window{before: l.From, after: l.Len - l.From - len(l.Nodes)}
	for _, n := range l.Nodes {
		value := fmt.Sprintf("%d %s", n.ValueLen, n.Value)
		w.entries = append(w.entries, record{value: value, fields: []field{{bytes: []byte(value)}}})
	}
	return w
}

// Quicklist draws a quicklist's nodes, and then the ziplists of the first and the
// last that are not compressed, since the ends are where lists are written.
func Quicklist(now, before *quicklist.Layout) []Panel {
	ch := chain{
		length: fmt.Sprintf("%s, %s", Count(now.NodeCount, "node"), Count(now.Len, "entry")),
		before: now.From,
		after:  now.NodeCount - now.From - len(now.Nodes),
	}
	var open []int
	for i, n := range now.Nodes {
		ch.links = append(ch.links, quicklistLink(now.From+i, n))
		if !n.Compressed {
			open = append(open[:min(len(open), 1)], i)
		}
	}
	var ziplists []Panel
	for _, i := range open {
		n, entries := now.Nodes[i], openEntries/len(open)
		var old *ziplist.Layout
		// Once a node has come or gone, an index no longer names the same node.
		if before != nil && before.NodeCount == now.NodeCount && i < len(before.Nodes) && !before.Nodes[i].Compressed {
			old = firstEntries(before.Nodes[i].Ziplist, entries)
		}
		p := Ziplist(firstEntries(n.Ziplist, entries), old)
		p.Heading = fmt.Sprintf("node %d's %s", now.From+i, p.Heading)
		ziplists = append(ziplists, p)
	}
	heading := fmt.Sprintf("quicklist: %s, fill %d, compress depth %d", ch.length, now.Fill, now.Depth)
	return append([]Panel{{heading, "quicklist", ch, nil}}, ziplists...)
}

func quicklistLink(index int, n quicklist.NodeLayout) chainLink {
	l := chainLink{fmt.Sprintf("node %d", index), []string{"ziplist", Count(n.Len, "entry"), Count(n.Size, "byte")}, inkData, plainPen}
	if n.Compressed {
		l.caption, l.ink = l.caption+", compressed", inkEncoding
		l.lines[0], l.lines[2] = "LZF", fmt.Sprintf("%d → %d B", n.Size, n.CompressedSize)
	}
	return l
}

func firstEntries(l ziplist.Layout, n int) *ziplist.Layout {
	l.Entries = l.Entries[:min(n, len(l.Entries))]
	return &l
}
