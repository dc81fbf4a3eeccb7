package draw

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/marrow/marrow/adlist"
	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/dict"
	"github.com/marrow/marrow/hll"
	"github.com/marrow/marrow/internal/test/testenv"
	"github.com/marrow/marrow/intset"
	"github.com/marrow/marrow/listpack"
	"github.com/marrow/marrow/quicklist"
	"github.com/marrow/marrow/rax"
	"github.com/marrow/marrow/sds"
	"github.com/marrow/marrow/skiplist"
	"github.com/marrow/marrow/ziplist"
)

// everything holds the same strings in every structure.
type everything struct {
	text   sds.String
	zip    ziplist.List
	pack   listpack.List
	ints   intset.Set
	linked adlist.List[string]
	table  dict.Table[string]
	quick  *quicklist.List
	skip   *skiplist.List
	tree   *rax.Tree[bool]
	sketch *hll.Sketch
	last   string
}

func holding(values []string) *everything {
	e := &everything{quick: quicklist.New(4, 1), skip: skiplist.New(rand.NewPCG(1, 2)), tree: rax.New[bool](), sketch: hll.New()}
	for i, v := range values {
		e.text.Append(v)
		e.zip.PushBack(v)
		e.pack.PushBack(v)
		e.ints.Add(int64(i * 1000))
		e.linked.PushBack(v)
		e.quick.PushBack(v)
		e.sketch.Add(v)
		if e.tree.Set(v, true) {
			e.table.Insert(dict.SeededHasher(1).Sum(v), v)
			_, _ = e.skip.Insert(float64(len(v)), v)
		}
		e.last = v
	}
	return e
}

// picture draws a window of every structure, marked against old.
func (e *everything) picture(old *everything, from, count int) Picture {
	describe := func(s string) (key, value []byte) { return []byte(s), nil }
	panels := []Panel{
		SDS(new(e.text.Layout(from, count)), new(old.text.Layout(from, count)), from == 1),
		ZiplistOf(new(e.zip.Layout(from, count))).Panel(ZiplistOf(new(old.zip.Layout(from, count)))),
		ZiplistOf(new(e.zip.Layout(from, count))).Sizes(ZiplistOf(new(old.zip.Layout(from, count)))),
		ListpackOf(new(e.pack.Layout(from, count))).Panel(ListpackOf(new(old.pack.Layout(from, count)))),
		ListpackOf(new(e.pack.Layout(from, count))).Sizes(ListpackOf(new(old.pack.Layout(from, count)))),
		Intset(new(e.ints.Layout(from, count)), new(old.ints.Layout(from, count))),
		Adlist(new(e.linked.Layout(from, count)), new(old.linked.Layout(from, count))),
		Dict(new(e.table.Layout(from, count, describe)), new(old.table.Layout(from, count, describe)), Probe{}),
		Skiplist(new(e.skip.Layout(from, count)), new(old.skip.Layout(from, count)), Trail{Path: e.skip.Path(float64(len(e.last)), e.last)}),
		Rax(new(e.tree.Layout(from, count)), func(key []byte) string { return Label(key, 20) }),
	}
	panels = append(panels, Quicklist(new(e.quick.Layout(from, count)), new(old.quick.Layout(from, count)), 1))
	panels = append(panels, HyperLogLog(new(e.sketch.Layout(from, count)), new(old.sketch.Layout(from, count)), count)...)
	text := &Object{Keys: []string{e.last}, SDS: new(e.text.Layout(from, count))}
	panels = append(panels, Beside(RedisObject(text, nil), Bits(Bitmap{text.SDS.Len, text.SDS.From, text.SDS.Data}, nil, 3)))
	return Picture{Title: Label([]byte(e.last), 40), Panels: panels}
}

// elements parses an SVG document and returns the names of its elements.
func elements(t require.TestingT, svg string) map[string]bool {
	names := map[string]bool{}
	for decoder := xml.NewDecoder(strings.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return names
		}
		require.NoError(t, err)
		if start, ok := token.(xml.StartElement); ok {
			names[start.Name.Local] = true
		}
	}
}

func TestAnyBytesStayText(t *testing.T) {
	value := rapid.OneOf(
		rapid.SampledFrom([]string{"", "12", "-70000", "<script>", "]]>&", "\x1b[2J", "\u202e", "\uffff", "你好", strings.Repeat("é", 200)}),
		rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) }),
	)
	testenv.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(value, 0, 20).Draw(t, "values")
		old := holding(values[:rapid.IntRange(0, len(values)).Draw(t, "old")])
		from := rapid.SampledFrom([]int{math.MinInt, 0, 1, 5, math.MaxInt}).Draw(t, "from")
		p := holding(values).picture(old, from, rapid.IntRange(0, 8).Draw(t, "count"))

		m := Medium{Width: rapid.SampledFrom([]int{0, 340}).Draw(t, "width"), Language: lang.Language(len(values) % 2)}
		p.Bits = rapid.Bool().Draw(t, "bits")
		for name := range elements(t, Animation([]Picture{p, p}, m)+p.SVG(m)) {
			require.Contains(t, []string{"svg", "title", "desc", "style", "g", "rect", "text", "polyline", "polygon"}, name)
		}
		for _, r := range p.Text(Medium{Width: 80}) {
			require.True(t, r == '\n' || unicode.IsPrint(r), "%U in the text drawing", r)
		}
	})
}

func TestABigValueIsAWindow(t *testing.T) {
	values := make([]string, 5000)
	for i := range values {
		values[i] = strconv.Itoa(i)
	}
	e := holding(values)
	p := e.picture(e, 10, 4)
	for _, want := range []string{"10 more entries", "4986 more entries", "4986 more members", "[4986 more]", "4986 more nodes", "8178 more buckets"} {
		assert.Contains(t, p.Text(Medium{Width: 80}), want)
	}
	assert.Less(t, len(p.SVG(Medium{Theme: Light})), 100_000)
	assert.NotContains(t, p.SVG(Medium{Theme: Light}), "changed")
}

func TestZiplistText(t *testing.T) {
	l := holding([]string{"你好", "7"}).zip
	assert.Equal(t, `
ziplist: 2 entries in 21 bytes
header                           entry 0 @10
[15 00 00 00|12 00 00 00|02 00]  [00     |06   |e4 bd a0 e5 a5 bd]
 zlbytes     zltail      zllen    prevlen str6  data
 21          18          2        0       len 6 "你好"
entry 1 @18     @20
[08     |f8  ]  [ff   ]
 prevlen int4    zlend
 8       7
`, Picture{Panels: []Panel{ZiplistOf(new(l.Layout(0, 9))).Panel(nil)}}.Text(Medium{Width: 70}))
}

var changedByte = regexp.MustCompile(`<g class="changed">\n<text[^>]*>([^<]*)`)

func changedBytes(p Panel) string {
	var found []string
	for _, match := range changedByte.FindAllStringSubmatch(Picture{Panels: []Panel{p}}.SVG(Medium{Theme: Light}), -1) {
		found = append(found, match[1])
	}
	return strings.Join(found, " ")
}

func TestOnlyChangedBytesAreMarked(t *testing.T) {
	for name, c := range map[string]struct {
		from, count int
		write       func(*ziplist.List)
		want        string
	}{
		// zlbytes, zltail, zllen, the new entry, and the next one's prevlen.
		"an insert does not mark what it moves": {0, 9, func(l *ziplist.List) { l.Insert(1, "xy") }, "1b 17 05 03 02 78 79 04"},
		"an entry slides in from the right":     {0, 2, func(l *ziplist.List) { l.Delete(0, 1) }, "14 10 03 00"},
		"an entry slides in from the left":      {2, 2, func(l *ziplist.List) { l.PushFront("z") }, "1a 16 05"},
	} {
		l := holding([]string{"a", "b", "c", "d"}).zip
		before := l.Layout(c.from, c.count)
		c.write(&l)
		assert.Equal(t, c.want, changedBytes(ZiplistOf(new(l.Layout(c.from, c.count))).Panel(ZiplistOf(&before))), name)
	}
}

func TestSearchAddsUpToTheRank(t *testing.T) {
	l := skiplist.New(rand.NewPCG(3, 4))
	for i := range 200 {
		_, err := l.Insert(float64(i), "m")
		require.NoError(t, err)
	}
	for _, rank := range []int{1, 77, 199} {
		p := Skiplist(new(l.Layout(0, 200)), nil, Trail{Path: l.Path(float64(rank), "m"), Ended: true, Found: true})
		svg := Picture{Panels: []Panel{p}}.SVG(Medium{Theme: Light})
		sum := 0
		for _, match := range regexp.MustCompile(`>\+(\d+)<`).FindAllStringSubmatch(svg, -1) {
			span, _ := strconv.Atoi(match[1])
			sum += span
		}
		assert.Equal(t, rank, sum)
		assert.Contains(t, svg, fmt.Sprintf(">%d found<", rank))
	}
}

func TestLabel(t *testing.T) {
	assert.Equal(t, "你好…", Label([]byte("你好世界"), 5))
	assert.Equal(t, `a\n\xff\xe2\x80\xae`, Label([]byte("a\n\xff\u202e"), 40))
	assert.Equal(t, "a…", label([]byte("a\xe4\xbd"), 100, 40), "a character that the layout cut")
	assert.Equal(t, 7, Columns("中文e\u0301😀"))
	assert.Equal(t, 26, dataFont.width("中文"))
}

func TestThemes(t *testing.T) {
	p := Picture{Title: "t"}
	assert.Contains(t, p.SVG(Medium{Theme: Auto}), "prefers-color-scheme")
	assert.NotContains(t, p.SVG(Medium{Theme: Light}), palette[inkPaper].dark)
	assert.NotContains(t, p.SVG(Medium{Theme: Dark}), palette[inkPaper].light)
}

func TestChineseWrapsWithoutSpaces(t *testing.T) {
	assert.Equal(t, []string{"一二三", "四，五", "word", "六"}, Wrap("一二三四，五 word 六", 6))
	assert.Equal(t, []string{"一二", "三。"}, Wrap("一二三。", 6), "a line does not begin with a full stop")
}

func TestEncodingBytesAsBits(t *testing.T) {
	e := holding([]string{"tea", "12"})
	text := Picture{Bits: true, Panels: []Panel{
		ZiplistOf(new(e.zip.Layout(0, 2))).Panel(nil), ListpackOf(new(e.pack.Layout(0, 2))).Panel(nil),
	}}.Text(Medium{Width: 200})
	for _, want := range []string{"00·000011", "1111·1101", "10·000011", "0·0001100", "74 65 61"} {
		assert.Contains(t, text, want)
	}
}
