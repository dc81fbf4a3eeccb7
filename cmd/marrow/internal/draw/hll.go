package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/hll"
)

// How much of a sketch is drawn.
const (
	shownOpcodes   = 16
	shownRegisters = 20
)

// HyperLogLog draws a sketch's bytes, and then the registers that they encode.
func HyperLogLog(now, before *hll.Layout) []Panel {
	header, body := hllRecords(now)
	if before != nil {
		oldHeader, oldBody := hllRecords(before)
		header.compare(oldHeader)
		if before.Dense == now.Dense {
			body.compare(oldBody)
		}
	}
	noun := "opcode"
	if now.Dense {
		noun = "byte"
	}
	heading := fmt.Sprintf("HyperLogLog: %s, %s", hllForm(now), Count(now.Size, "byte"))
	registers := fmt.Sprintf("registers: %d of %d in use, for an estimate of %d", now.Used, hll.Registers, now.Count)
	note := "An element's hash picks a register, which keeps the longest run of zero bits that it has seen, plus one."
	bytes := slices.Concat(strip{header}, body.strip(noun)).panel("hll", heading)
	if !now.Dense {
		bytes.notes = append(bytes.notes, "Each opcode is a run of equal registers. The number above it is the first of them.")
	}
	return []Panel{bytes, {registers, "registers", barsOf(now, before), []string{note}}}
}

func hllForm(l *hll.Layout) string {
	if l.Dense {
		return "dense"
	}
	return "sparse"
}

func hllRecords(l *hll.Layout) (record, window) {
	cached := "stale"
	if l.CacheFresh {
		cached = strconv.FormatInt(l.CachedCount, 10)
	}
	header := record{caption: "header", fields: []field{
		newField("magic", quote(l.Header[:4], 4, labelColumns), inkHeader, l.Header[:4]),
		newField("encoding", hllForm(l), inkEncoding, l.Header[4:5]),
		newField("unused", "", inkEnd, l.Header[5:8]),
		newField("cached count", cached, inkHeader, l.Header[8:]),
	}}
	if l.Dense {
		b := l.Bytes[:min(len(l.Bytes), (shownRegisters*6+7)/8)]
		packed := record{caption: fmt.Sprintf("@%d", l.Offset), fields: []field{newField("registers", "6 bits each", inkData, b)}}
		return header, window{[]record{packed}, l.Offset - len(l.Header), l.Size - l.Offset - len(b)}
	}
	w := window{after: len(l.Runs) - shownOpcodes}
	for _, run := range l.Runs[:min(len(l.Runs), shownOpcodes)] {
		f := newField(run.Opcode, Count(run.Length, "zero"), inkEnd, run.Bytes)
		if run.Rank > 0 {
			f.meaning, f.ink = strings.Repeat(fmt.Sprintf(",%d", run.Rank), run.Length)[1:], inkData
		}
		w.entries = append(w.entries, record{caption: fmt.Sprintf("r%d", run.First), value: strconv.Itoa(run.First), fields: []field{f}})
	}
	w.after = max(w.after, 0)
	return header, w
}

// bars is a chart of registers.
type bars struct {
	shown  []bar
	hidden int
}

type bar struct {
	register, value int
	changed         bool
}

// barsOf picks the registers to draw. While most are zero, it picks only the others.
func barsOf(now, before *hll.Layout) bars {
	var b bars
	for i, value := range now.Registers {
		if len(b.shown) < shownRegisters && (value > 0 || now.Used > hll.Registers/2) {
			changed := before != nil && i < len(before.Registers) && before.Registers[i] != value
			b.shown = append(b.shown, bar{now.From + i, int(value), changed})
		}
	}
	b.hidden = hll.Registers - len(b.shown)
	return b
}

func (b bars) svg(c *canvas, top int) {
	const left, width, unit = 64, 39, 10
	ground := top + 18
	for _, r := range b.shown {
		ground = max(ground, top+18+r.value*unit)
	}
	c.text(0, ground-5, smallFont, "value")
	c.text(0, ground+15, smallFont, "register")
	for i, r := range b.shown {
		x, y := left+i*width, ground-r.value*unit
		c.group(marked("register", r.changed), func() {
			c.box(x+6, y, width-12, ground-y, inkData, outline(r.changed))
			c.text(x+width/2, y-5, dataFont.center(), strconv.Itoa(r.value))
			c.text(x+width/2, ground+15, smallFont.center(), strconv.Itoa(r.register))
		})
	}
	c.line(plainPen, point{left, ground}, point{left + len(b.shown)*width, ground})
	c.text(left, ground+32, smallFont, "… "+more(b.hidden, "register"))
}

func (b bars) text(int) []string {
	var lines []string
	for _, r := range b.shown {
		lines = append(lines, fmt.Sprintf("  %5d |%s %d%s", r.register, strings.Repeat("#", r.value), r.value, star(r.changed)))
	}
	return append(lines, gapLine(b.hidden, "register")...)
}
