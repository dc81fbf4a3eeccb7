// Package explain puts an inspection of a key into words and pictures.
//
// It knows nothing but what [object.DB.Inspect] reported. What a write did is
// worked out from two inspections, one before it and one after.
package explain

import (
	"encoding/binary"
	"fmt"
	"strings"
	"time"

	"github.com/marrow/marrow/cmd/marrow/internal/draw"
	"github.com/marrow/marrow/object"
)

// nameColumns is how much of a key or an argument a sentence quotes.
const nameColumns = 40

// A View is a key at one moment. One without a type is an SDS that no key holds.
type View struct {
	object.Inspection
	Key    string
	Window object.InspectArgs
	Limits object.Limits
	Time   time.Time

	// Before is the same window before the latest write, if that is to be shown.
	Before *object.Inspection
}

// Look inspects a key.
func Look(db *object.DB, key string, window object.InspectArgs) (*View, error) {
	in, err := db.Inspect(key, window)
	if err != nil {
		return nil, err
	}
	return &View{Inspection: in, Key: key, Window: window, Limits: db.Limits(), Time: db.Now()}, nil
}

// Name returns the key as printable text.
func (v *View) Name() string { return name(v.Key) }

func name(s string) string {
	if s == "" {
		return `""`
	}
	return draw.Label([]byte(s[:min(len(s), 8*nameColumns)]), nameColumns)
}

// Rehashing reports whether the value has a dict that is being resized.
func (v *View) Rehashing() bool { return v.Dict != nil && v.Dict.RehashIndex >= 0 }

// Picture draws the structures, with what has changed marked.
func (v *View) Picture() draw.Picture {
	p := draw.Picture{Title: v.Name(), Panels: v.panels()}
	if v.Type != object.TypeNone {
		p.Subtitle = fmt.Sprintf("%s of %s, encoded as %s", v.Type, v.size(), v.Encoding)
	}
	return p
}

func (v *View) panels() (panels []draw.Panel) {
	before := v.Before
	if before == nil {
		before = new(object.Inspection)
	}
	if v.HLL != nil {
		return draw.HyperLogLog(v.HLL, before.HLL)
	}
	if v.Type == object.TypeString || v.RefCount > 1 {
		panels = append(panels, draw.Header(v.header(&v.Inspection), v.header(before)))
	}
	switch {
	case v.SDS != nil:
		panels = append(panels, draw.SDS(v.SDS, before.SDS))
	case v.Ziplist != nil:
		panels = append(panels, draw.Ziplist(v.Ziplist, before.Ziplist))
	case v.Intset != nil:
		panels = append(panels, draw.Intset(v.Intset, before.Intset))
	case v.Adlist != nil:
		panels = append(panels, draw.Adlist(v.Adlist, before.Adlist))
	case v.Quicklist != nil:
		panels = append(panels, draw.Quicklist(v.Quicklist, before.Quicklist)...)
	case v.Skiplist != nil:
		panels = append(panels, draw.Skiplist(v.Skiplist, before.Skiplist, v.Path))
	case v.Rax != nil:
		panels = append(panels, draw.Rax(v.Rax, streamID))
	}
	if v.Dict != nil {
		panels = append(panels, draw.Dict(v.Dict, before.Dict))
	}
	if v.Listpack != nil {
		old := before.Listpack
		if old != nil && before.Rax.Len < v.Rax.Len {
			old = nil // that was another node
		}
		panels = append(panels, draw.StreamNode(v.Listpack, old))
	}
	return panels
}

func (v *View) header(in *object.Inspection) *draw.Object {
	return &draw.Object{
		Key: v.Key, Type: in.Type.String(), Encoding: in.Encoding.String(),
		RefCount: in.RefCount, IdleSeconds: int(in.Idle.Seconds()), Expires: !in.Deadline.IsZero(),
		Inline: in.Inline, IsInt: in.Encoding == object.EncodingInt,
		Len: in.Len, From: min(v.Window.From, in.Len), Text: in.Text,
	}
}

// streamID spells a key of a stream's tree: two big-endian numbers.
func streamID(key []byte) string {
	return fmt.Sprintf("%d-%d", binary.BigEndian.Uint64(key), binary.BigEndian.Uint64(key[8:]))
}

// Text returns the facts and the drawing, for a terminal that is columns wide.
func (v *View) Text(columns int) string {
	const indent = 12
	var out strings.Builder
	for _, fact := range v.Facts() {
		for _, line := range draw.Wrap(fact.Text, columns-indent) {
			fmt.Fprintf(&out, "%-*s%s\n", indent, fact.Name, line)
			fact.Name = ""
		}
	}
	return strings.Trim(out.String()+v.Picture().Text(columns), "\n")
}
