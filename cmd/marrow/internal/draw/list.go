package draw

import (
	"fmt"
	"slices"

	"github.com/marrow/marrow/adlist"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/quicklist"
)

// Adlist draws a doubly linked list.
func Adlist(now, before *adlist.Layout) Panel {
	w := adlistValues(now)
	if before != nil {
		w.compare(adlistValues(before))
	}
	ch := chain{length: captioned("len %d", now.Len), before: w.before, after: w.after}
	for i, n := range now.Nodes {
		ch.links = append(ch.links, chainLink{
			caption: lang.Say("node %d", now.From+i),
			lines:   []lang.Text{lang.Same(quote(n.Value, n.ValueLen, memberColumns))},
			ink:     inkData,
			pen:     outline(w.entries[i].changed()),
		})
	}
	notes := []lang.Text{lang.Say("Solid arrows between nodes lead to the next, and dashed ones to the previous.")}
	if slices.ContainsFunc(w.entries, record.changed) {
		notes = append(notes, lang.Say("The node with a heavy outline has just been written."))
	}
	return Panel{lang.Say("linked list: %s", lang.Nodes.Count(now.Len)), "adlist", ch, notes}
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

// NodeOf prepares the entries of a quicklist's node, or returns nil if it is compressed.
func NodeOf(n quicklist.NodeLayout) *Packed {
	switch {
	case n.Compressed:
		return nil
	case n.Listpack != nil:
		return ListpackOf(n.Listpack)
	}
	return ZiplistOf(&n.Ziplist)
}

// Quicklist draws a quicklist's nodes, and rings the one whose index is focus.
func Quicklist(now, before *quicklist.Layout, focus int) Panel {
	ch := chain{
		length: lang.Join(", ", lang.Nodes.Count(now.NodeCount), lang.Entries.Count(now.Len)),
		before: now.From,
		after:  now.NodeCount - now.From - len(now.Nodes),
	}
	w := quicklistNodes(now)
	if before != nil {
		w.compare(quicklistNodes(before))
	}
	for i, n := range now.Nodes {
		l := chainLink{caption: lang.Say("node %d", now.From+i), ink: inkData, pen: outline(w.entries[i].changed())}
		if entries := NodeOf(n); entries != nil {
			l.lines = []lang.Text{lang.Same(entries.kind), lang.Same(entries.summary()), lang.Bytes.Count(n.Size)}
		} else {
			l.caption, l.ink = lang.Say("%s, compressed", l.caption), inkEncoding
			l.lines = []lang.Text{lang.Same("LZF"), lang.Entries.Count(n.Len), captioned("%d → %d B", n.Size, n.CompressedSize)}
		}
		if now.From+i == focus {
			l.pen = pathPen
		}
		ch.links = append(ch.links, l)
	}
	return Panel{lang.Say("quicklist: %s, fill %d, compress depth %d", ch.length, now.Fill, now.Depth), "quicklist", ch, nil}
}

// quicklistNodes gives the nodes the form in which windows are compared.
func quicklistNodes(l *quicklist.Layout) window {
	w := window{before: l.From, after: l.NodeCount - l.From - len(l.Nodes)}
	for _, n := range l.Nodes {
		value := fmt.Sprint(n.Len, n.Size)
		if entries := NodeOf(n); entries != nil {
			value += entries.summary()
		}
		w.entries = append(w.entries, record{value: value, fields: []field{{bytes: []byte(value)}}})
	}
	return w
}
