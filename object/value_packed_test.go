package object

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// A packedCase adds a text to one type of value, and takes one out again.
type packedCase struct {
	typ   Type
	add   func(v Value, text string)
	take  func(v Value) string
	texts func(v Value) []string
}

var packedCases = []packedCase{
	{
		TypeList,
		func(v Value, text string) { v.(*List).PushBack(text) },
		func(v Value) string { text, _ := v.(*List).PopFront(); return text },
		func(v Value) []string { return slices.Collect(v.(*List).All()) },
	},
	{
		TypeSet,
		func(v Value, text string) { v.(*Set).expect(text); v.(*Set).Add(text) },
		func(v Value) string { text, _ := v.(*Set).Pop(); return text },
		func(v Value) []string { return v.(*Set).members() },
	},
	{
		TypeZSet,
		func(v Value, text string) { must(v.(*ZSet).Add(text, 1.5)) },
		func(v Value) string { return v.(*ZSet).popOne(ZMin).Member },
		func(v Value) []string { return zsetCollect(v.(*ZSet), ZRangeArgs{}, zsetMember) },
	},
	{
		TypeHash,
		func(v Value, text string) { v.(*Hash).Set(text, text) },
		func(v Value) string {
			text := v.(*Hash).textAt(v.(*Hash).list.Front())
			v.(*Hash).Delete(text)
			return text
		},
		func(v Value) []string {
			return partOfEach(slices.Collect(v.(*Hash).fields()), func(f Field) string { return f.Value })
		},
	},
}

// eachPacked runs a test for each generation and type, with three texts that fit a block.
func eachPacked(t *testing.T, test func(t *testing.T, c packedCase, fresh func() packable, texts []string)) {
	for name, limits := range map[string]Limits{"3": Redis30Limits(), "7": DefaultLimits(), "8": Redis8Limits()} {
		for _, c := range packedCases {
			texts := []string{"aa", "bb", "cc"}
			if c.typ == TypeSet && !limits.Listpacks {
				texts = []string{"20001", "20002", "20003"}
			}
			t.Run(name+"/"+c.typ.String(), func(t *testing.T) {
				test(t, c, func() packable { return newValue(c.typ, newOwner(limits)).(packable) }, texts)
			})
		}
	}
}

func TestAnUnpackedValueIsTheValue(t *testing.T) {
	eachPacked(t, func(t *testing.T, c packedCase, fresh func() packable, texts []string) {
		original, scratch := fresh(), fresh()
		c.add(original, texts[0])
		c.add(original, texts[1])
		f, b, ok := original.pack()
		require.True(t, ok)
		assert.Equal(t, original.Encoding(), f.encoding())

		room := append(make([]byte, 0, 256), b...)
		scratch.unpack(f, room)
		c.add(original, texts[2])
		c.add(scratch, texts[2])
		require.NoError(t, scratch.Check())
		assert.Equal(t, appendPayload(nil, original), appendPayload(nil, scratch))
		_, b, _ = scratch.pack()
		assert.Same(t, &room[0], &b[0], "the write was made in place")

		read, copied := c.texts(scratch), scratch.clone(nil)
		clear(room[:cap(room)])
		assert.Equal(t, texts, read)
		assert.Equal(t, texts, c.texts(copied))
		assert.Equal(t, original.Encoding(), copied.Encoding())
	})
}

func TestAnUnpackedValueStaysWithinItsCapacity(t *testing.T) {
	eachPacked(t, func(t *testing.T, c packedCase, fresh func() packable, texts []string) {
		v := fresh()
		c.add(v, texts[0])
		f, b, _ := v.pack()
		page := append(slices.Clone(b), "a neighbour"...)
		v.unpack(f, page[:len(b):len(b)])
		c.add(v, texts[1])
		assert.Equal(t, texts[:2], c.texts(v))
		assert.Equal(t, "a neighbour", string(page[len(b):]))
	})
}

func TestAScratchValueAllocatesOnlyWhatItReturns(t *testing.T) {
	skipIfRace(t)
	eachPacked(t, func(t *testing.T, c packedCase, fresh func() packable, texts []string) {
		v, room := fresh(), make([]byte, 512)
		assert.Equal(t, 1.0, testing.AllocsPerRun(20, func() {
			v.reset(room)
			c.add(v, texts[0])
			c.add(v, texts[1])
			f, b, _ := v.pack()
			v.unpack(f, room[:len(b)])
			c.take(v)
		}))
	})
}
