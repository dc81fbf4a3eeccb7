package journal

import (
	"slices"
	"sync"
)

const chunkSize = 256 << 10

var spareChunks = sync.Pool{New: func() any { return new([chunkSize]byte) }}

// A queue holds the records, in their frames, until they are synced. It is a list
// of chunks, not one slice, so that a slow disk never makes an append copy the
// whole backlog. No frame spans two chunks.
type queue struct {
	chunks [][]byte
	start  Position // of the first chunk
}

func (q *queue) add(record []byte) {
	need := frameHeaderSize + len(record)
	last := len(q.chunks) - 1
	if last < 0 || cap(q.chunks[last])-len(q.chunks[last]) < need {
		q.chunks = append(q.chunks, newChunk(need))
		last++
	}
	q.chunks[last] = appendFrame(q.chunks[last], record)
}

func newChunk(need int) []byte {
	if need > chunkSize {
		return make([]byte, 0, need)
	}
	return spareChunks.Get().(*[chunkSize]byte)[:0]
}

// between returns the frames from one position up to another. They may be used
// without the lock until they are released, since add only writes beyond them.
func (q *queue) between(from, to Position) (runs [][]byte) {
	start := q.start
	for _, chunk := range q.chunks {
		end := start + Position(len(chunk))
		if first, last := max(from, start), min(to, end); first < last {
			runs = append(runs, chunk[first-start:last-start])
		}
		start = end
	}
	return runs
}

// release lets go of the chunks that lie wholly before p.
func (q *queue) release(p Position) {
	n := 0
	for _, chunk := range q.chunks {
		if q.start+Position(len(chunk)) > p {
			break
		}
		q.start += Position(len(chunk))
		n++
		if cap(chunk) == chunkSize {
			spareChunks.Put((*[chunkSize]byte)(chunk[:chunkSize]))
		}
	}
	q.chunks = slices.Delete(q.chunks, 0, n)
}
