package resp

import "strings"

// Upcoming looks at the requests that arrived with the one that was last read, and
// consumes none. It appends the first argument of each, which is mostly its key,
// until dst is full, and returns how many requests it saw.
//
// It is for hints: it stops at whatever is unusual, and leaves judging that to Read.
func (r *RequestReader) Upcoming(dst []string) (arguments []string, requests int) {
	text := r.text[min(r.pos, len(r.text)):]
	for ; len(dst) < cap(dst); requests++ {
		count, rest := skimHeader(text, Array)
		if count < 1 {
			break
		}
		for i := range count {
			var size int
			if size, rest = skimHeader(rest, Bulk); size < 0 || size+2 > len(rest) {
				return dst, requests
			}
			if i == 1 {
				dst = append(dst, rest[:size])
			}
			rest = rest[size+2:]
		}
		text = rest
	}
	return dst, requests
}

// skimHeader returns the number in a header of up to four digits, or -1, and what follows.
func skimHeader(text string, kind Kind) (n int, rest string) {
	if text == "" || text[0] != byte(kind) {
		return -1, ""
	}
	end := 1
	for ; end < min(len(text), 5) && text[end]-'0' <= 9; end++ {
		n = 10*n + int(text[end]-'0')
	}
	if !strings.HasPrefix(text[end:], "\r\n") {
		return -1, ""
	}
	return n, text[end+2:]
}
