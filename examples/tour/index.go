package main

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/marrow/marrow/object"
)

// The keys, and what each holds.
const (
	totalKey   = "total"   // string: how many words there are
	openingKey = "opening" // string: the first few of them
	textKey    = "text"    // list: every line that has a word
	countsKey  = "counts"  // hash: how often each word occurs
	rankingKey = "ranking" // sorted set: the words, by that count
	linesKey   = "lines:"  // a set for each word: its lines, as indexes into text
)

const openingWords = 8

// An index puts words into a keyspace, and tells of the encodings that it sees.
type index struct {
	ks        *object.Keyspace
	out       io.Writer
	words     int64
	encodings map[string]object.Encoding // by role, as first seen
	converted map[string]bool            // by role
}

func newIndex(ks *object.Keyspace, out io.Writer) *index {
	return &index{ks: ks, out: out, encodings: map[string]object.Encoding{}, converted: map[string]bool{}}
}

func (ix *index) addText(text string) error {
	for line := range strings.Lines(text) {
		if err := ix.addLine(strings.TrimSpace(line)); err != nil {
			return err
		}
	}
	return nil
}

func (ix *index) addLine(line string) error {
	words := splitWords(line)
	if len(words) == 0 {
		return nil
	}
	length, err := ix.ks.RPush(textKey, line)
	if err != nil {
		return err
	}
	for _, word := range words {
		if err := ix.addWord(word, length-1); err != nil {
			return err
		}
	}
	return nil
}

func (ix *index) addWord(word string, line int) (err error) {
	if ix.words, err = ix.ks.Incr(totalKey); err != nil {
		return err
	}
	if ix.words <= openingWords {
		if _, err := ix.ks.Append(openingKey, word+" "); err != nil {
			return err
		}
	}
	count, err := ix.ks.HIncrBy(countsKey, word, 1)
	if err != nil {
		return err
	}
	if _, err := ix.ks.ZAdd(rankingKey, object.Z{Score: float64(count), Member: word}); err != nil {
		return err
	}
	if _, err := ix.ks.SAdd(linesKey+word, strconv.Itoa(line)); err != nil {
		return err
	}
	return ix.watchAll(word)
}

func (ix *index) watchAll(word string) error {
	if ix.words == 1 {
		fmt.Fprintln(ix.out, "Encodings")
	}
	for _, key := range []string{totalKey, openingKey, textKey, countsKey, rankingKey} {
		if err := ix.watch(key, key); err != nil {
			return err
		}
	}
	return ix.watch(linesKey, linesKey+word)
}

// watch prints the encoding of the first key to play a role, and the first
// conversion of a key in that role.
func (ix *index) watch(role, key string) error {
	if ix.converted[role] {
		return nil
	}
	now, err := ix.ks.Encoding(key)
	if err != nil {
		return err
	}
	switch first, seen := ix.encodings[role]; {
	case !seen:
		ix.encodings[role] = now
		fmt.Fprintf(ix.out, "  word %-8d %-16s starts as %v\n", ix.words, excerpt(key), now)
	case now != first:
		ix.converted[role] = true
		fmt.Fprintf(ix.out, "  word %-8d %-16s %v -> %v\n", ix.words, excerpt(key), first, now)
	}
	return nil
}
