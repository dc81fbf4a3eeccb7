package journal

const (
	chunkSize = 256 << 10
	maxSpare  = 8
)

// A queue holds the frames that wait to be written. It is a list of chunks, not
// one slice, so that a slow disk never makes an append copy the whole backlog.
// No frame spans two chunks.
type queue struct {
	chunks [][]byte
	spare  [][]byte
}

func (q *queue) add(record []byte) {
	need := frameHeaderSize + len(record)
	last := len(q.chunks) - 1
	if last < 0 || cap(q.chunks[last])-len(q.chunks[last]) < need {
		q.chunks = append(q.chunks, q.newChunk(need))
		last++
	}
	q.chunks[last] = appendFrame(q.chunks[last], record)
}

func (q *queue) newChunk(need int) []byte {
	last := len(q.spare) - 1
	if last < 0 || need > chunkSize {
		return make([]byte, 0, max(need, chunkSize))
	}
	chunk := q.spare[last]
	q.spare = q.spare[:last]
	return chunk
}

// take empties the queue and returns what it held.
func (q *queue) take() [][]byte {
	chunks := q.chunks
	q.chunks = nil
	return chunks
}

// recycle keeps some written chunks for reuse.
func (q *queue) recycle(chunks [][]byte) {
	for _, chunk := range chunks {
		if cap(chunk) == chunkSize && len(q.spare) < maxSpare {
			q.spare = append(q.spare, chunk[:0])
		}
	}
}

// writeChunks seals the frames in chunks and writes them.
func writeChunks(f File, chunks [][]byte) error {
	for _, chunk := range chunks {
		sealFrames(chunk)
		if _, err := f.Write(chunk); err != nil {
			return err
		}
	}
	return nil
}
