package main

import (
	"cmp"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sort"
	"strconv"
	"text/tabwriter"
	"unicode/utf8"

	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/sds"
)

// A census sums up an RDB file. Its size does not depend on the number of keys.
type census struct {
	Version      int           `json:"version"`
	RedisVersion string        `json:"redis_version,omitempty"`
	Bytes        int64         `json:"bytes"`
	Keys         int64         `json:"keys"`
	Expiring     int64         `json:"expiring"`
	Libraries    int           `json:"lua_libraries"`
	Groups       []censusGroup `json:"types"`
	Biggest      []censusKey   `json:"biggest"`
}

// A censusGroup is the keys of one type and encoding.
type censusGroup struct {
	Type     rdb.Type `json:"type"`
	Encoding string   `json:"encoding"`
	Keys     int64    `json:"keys"`
	Bytes    int64    `json:"bytes"`
}

type censusKey struct {
	DB        int      `json:"db"`
	Key       string   `json:"key"`
	KeyBase64 string   `json:"key_base64,omitempty"` // where JSON cannot spell the key
	Type      rdb.Type `json:"type"`
	Encoding  string   `json:"encoding"`
	Length    uint64   `json:"length"` // a string's bytes, or a collection's elements
	Bytes     int64    `json:"bytes"`
}

func takeCensus(src io.Reader, top int) (*census, error) {
	c := &census{Groups: []censusGroup{}, Biggest: []censusKey{}}
	r, err := rdb.NewReader(src)
	for err == nil {
		err = c.countNext(r, top)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	c.Version, c.RedisVersion, c.Libraries, c.Bytes = r.Version, r.RedisVersion, r.Libraries, r.Offset()
	slices.SortStableFunc(c.Groups, func(a, b censusGroup) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return c, nil
}

func (c *census) countNext(r *rdb.Reader, top int) error {
	e, err := r.Next()
	if err != nil {
		return err
	}
	length, err := r.Skip()
	if err != nil {
		return err
	}
	size, group := r.Offset()-e.Offset, c.group(e.Form)
	group.Keys++
	group.Bytes += size
	c.Keys++
	if e.Expires {
		c.Expiring++
	}
	if rank := sort.Search(len(c.Biggest), func(i int) bool { return c.Biggest[i].Bytes < size }); rank < top {
		key := censusKey{DB: e.DB, Key: string(e.Key), Type: group.Type, Encoding: group.Encoding, Length: length, Bytes: size}
		if !utf8.Valid(e.Key) {
			key.KeyBase64 = base64.StdEncoding.EncodeToString(e.Key)
		}
		c.Biggest = slices.Insert(c.Biggest[:min(len(c.Biggest), top-1)], rank, key)
	}
	return nil
}

func (c *census) group(form rdb.Form) *censusGroup {
	for i, g := range c.Groups {
		if g.Type == form.Type() && g.Encoding == form.Encoding() {
			return &c.Groups[i]
		}
	}
	c.Groups = append(c.Groups, censusGroup{Type: form.Type(), Encoding: form.Encoding()})
	return &c.Groups[len(c.Groups)-1]
}

func (c *census) printJSON(w io.Writer) error {
	enc := json.NewEncoder(w)
	enc.SetIndent("", "  ")
	return enc.Encode(c)
}

func (c *census) printTables(out io.Writer) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "RDB version\t%d\n", c.Version)
	if c.RedisVersion != "" {
		fmt.Fprintf(w, "Redis version\t%s\n", quoteBriefly(c.RedisVersion))
	}
	fmt.Fprintf(w, "bytes\t%d\nkeys\t%d\nwith an expiry\t%d\n", c.Bytes, c.Keys, c.Expiring)
	if c.Libraries > 0 {
		fmt.Fprintf(w, "Lua libraries\t%d\n", c.Libraries)
	}
	heading := "\nTYPE\tENCODING\tKEYS\tBYTES\tSHARE\n"
	for _, g := range c.Groups {
		share := strconv.FormatFloat(100*float64(g.Bytes)/float64(c.Bytes), 'f', 1, 64)
		fmt.Fprintf(w, "%s%s\t%s\t%d\t%d\t%s%%\n", heading, g.Type, g.Encoding, g.Keys, g.Bytes, share)
		heading = ""
	}
	heading = "\nBYTES\tTYPE\tLENGTH\tDB\tBIGGEST KEYS\n"
	for _, k := range c.Biggest {
		fmt.Fprintf(w, "%s%d\t%s\t%d\t%d\t%s\n", heading, k.Bytes, k.Type, k.Length, k.DB, quoteBriefly(k.Key))
		heading = ""
	}
	return w.Flush()
}

// quoteBriefly makes text from a file safe for a terminal, and short enough for a table.
func quoteBriefly(s string) string {
	const longest = 100
	if len(s) > longest {
		return sds.Quote(s[:longest]) + "..."
	}
	return sds.Quote(s)
}
