package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/marrow/marrow/object"
)

const (
	topWords    = 10
	sampleLines = 3
)

// report asks the keyspace what it has learnt.
func report(ks *object.Keyspace, out io.Writer) error {
	top, err := ks.ZRevRangeWithScores(rankingKey, 0, topWords-1)
	if err != nil {
		return err
	}
	if err := reportTop(ks, out, top); err != nil {
		return err
	}
	if len(top) >= 2 {
		if err := reportSearch(ks, out, top[0].Member, top[1].Member); err != nil {
			return err
		}
	}
	return reportMemory(ks, out, totalKey, openingKey, textKey, countsKey, rankingKey, linesKey+top[0].Member)
}

func reportTop(ks *object.Keyspace, out io.Writer, top []object.Z) error {
	total, err := ks.Get(totalKey)
	if err != nil {
		return err
	}
	different, err := ks.HLen(countsKey)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "\nTop words, of %s in all and %d different\n", total, different)
	fmt.Fprintf(out, "  %8s %8s  %s\n", "times", "lines", "word")
	for _, z := range top {
		lines, err := ks.SCard(linesKey + z.Member)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "  %8.0f %8d  %s\n", z.Score, lines, excerpt(z.Member))
	}
	return nil
}

// reportSearch finds the lines that have both words, by intersecting their sets.
func reportSearch(ks *object.Keyspace, out io.Writer, a, b string) error {
	members, err := ks.SInter(linesKey+a, linesKey+b)
	if err != nil {
		return err
	}
	indexes := make([]int, len(members))
	for i, member := range members {
		if indexes[i], err = strconv.Atoi(member); err != nil {
			return err
		}
	}
	slices.Sort(indexes)
	fmt.Fprintf(out, "\nLines with both \"%s\" and \"%s\": %d\n", excerpt(a), excerpt(b), len(indexes))
	for _, i := range indexes[:min(len(indexes), sampleLines)] {
		line, err := ks.LIndex(textKey, i)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "  %s\n", excerpt(line))
	}
	return nil
}

func reportMemory(ks *object.Keyspace, out io.Writer, keys ...string) error {
	fmt.Fprintln(out, "\nMemory, in bytes")
	for _, key := range keys {
		bytes, err := ks.MemoryUsage(key)
		if err != nil {
			return err
		}
		encoding, err := ks.Encoding(key)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "  %10d  %-10v %s\n", bytes, encoding, excerpt(key))
	}
	stats, err := ks.Stats()
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(out, "  %10d  in all %d keys\n", stats.Bytes, stats.Keys)
	return err
}
