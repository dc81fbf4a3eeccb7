package rdb

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
)

// A checkpoint is an auxiliary field, which Redis ignores. Its value gives, in
// hexadecimal, its own offset and the checksum of all the bytes before it. Two
// neighbouring checkpoints thus vouch for the keys between them, whatever has
// happened to the rest of the file.
//
// The offset tells a file's own checkpoints from those of a file that it holds
// as a string.
const (
	checkpointName     = "marrow-crc"
	checkpointMarker   = "\xfa\x0a" + checkpointName // opAux, and the name with its length
	checkpointTextSize = 32
	checkpointInterval = 64 << 10
)

func checkpointText(offset int64, sum uint64) string { return fmt.Sprintf("%016x%016x", offset, sum) }

func (w *Writer) checkpoint() {
	w.buf = append(w.buf, checkpointMarker...)
	w.flush()
	w.Count(checkpointTextSize)
	w.buf = append(w.buf, checkpointText(w.sent, w.crc)...)
	w.lastCheckpoint = w.sent
	w.db = -1 // each stretch names its database, in case the one before is lost
}

// A checkpoint, as found in a file.
type checkpoint struct {
	start, value, end int // the offsets of its marker, of its value, and of what follows
	sum               uint64
}

// findCheckpoint returns the first checkpoint from an offset on.
func findCheckpoint(file []byte, from int) (checkpoint, bool) {
	for {
		i := bytes.Index(file[from:], []byte(checkpointMarker))
		c := checkpoint{start: from + i, value: from + i + len(checkpointMarker)}
		if c.end = c.value + 1 + checkpointTextSize; i < 0 || c.end > len(file) {
			return checkpoint{}, false
		}
		text := string(file[c.value+1 : c.end])
		c.sum, _ = strconv.ParseUint(text[checkpointTextSize/2:], 16, 64)
		if text == checkpointText(int64(c.value), c.sum) {
			return c, true
		}
		from = c.value
	}
}

// Salvage writes a sound file that holds every stretch of a damaged one that its
// checkpoints vouch for. It returns how many bytes it had to leave out.
func Salvage(dst io.Writer, file []byte) (lost int64, err error) {
	w := NewWriter(dst)
	if !bytes.HasPrefix(file, header(Version)) { // the later version holds whatever the file does
		w = NewWriterOfVersion(dst, FieldDeadlinesVersion)
	}
	w.Checkpoints = true
	keep := func(from, to checkpoint) {
		if from.end > to.start || updateCRC(from.sum, file[from.value:to.value]) != to.sum {
			lost += int64(to.end - from.value)
			return
		}
		w.raw(file[from.end:to.start])
		w.checkpoint()
	}
	// The header and the trailer are checkpoints of a kind.
	from := checkpoint{end: min(len(w.buf), len(file))}
	for to, ok := findCheckpoint(file, from.end); ok; to, ok = findCheckpoint(file, from.end) {
		keep(from, to)
		from = to
	}
	trailer := checkpoint{start: len(file) - 9, value: len(file) - 8, end: len(file)}
	if trailer.start >= 0 {
		trailer.sum = le.Uint64(file[trailer.value:])
	}
	keep(from, trailer)
	return min(lost, int64(len(file))), w.Close()
}
