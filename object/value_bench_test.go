package object

import (
	"fmt"
	"math/rand/v2"
	"testing"
)

// millionNames returns a million names of 16 bytes, in no order.
func millionNames() []string {
	names := make([]string, 1_000_000)
	for i, n := range rand.New(rand.NewPCG(1, 2)).Perm(len(names)) {
		names[i] = fmt.Sprintf("key:%012d", n)
	}
	return names
}

// Each step is made once for each name, and finds the values as the last left them.
func BenchmarkMillionItems(b *testing.B) {
	names, random := millionNames(), rand.New(rand.NewPCG(3, 4))
	var (
		h Hash
		s Set
		z ZSet
		l List
	)
	for _, step := range []struct {
		name string
		do   func(name string)
	}{
		{"HSET", func(name string) { h.Set(name, name) }},
		{"HGET", func(name string) { h.Get(name) }},
		{"SADD", func(name string) { s.Add(name) }},
		{"SISMEMBER", func(name string) { s.Contains(name) }},
		{"ZADD", func(name string) { must(z.Add(name, random.Float64())) }},
		{"ZSCORE", func(name string) { z.Score(name) }},
		{"ZRANK", func(name string) { z.Rank(name) }},
		{"RPUSH", func(name string) { l.PushBack(name) }},
		{"LPOP", func(string) { l.PopFront() }},
		{"LPUSH", func(name string) { l.PushFront(name) }},
		{"RPOP", func(string) { l.PopBack() }},
	} {
		b.Run(step.name, func(b *testing.B) {
			for range b.N {
				for _, name := range names {
					step.do(name)
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(names)), "ns/item")
		})
	}
	b.Run("first write to a lent sorted set", func(b *testing.B) {
		for b.Loop() {
			lent := retainForReading(&z)
			must(z.IncrBy(names[0], 1))
			lent.Release()
		}
	})
}
