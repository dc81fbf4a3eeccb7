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
	Valkey       bool          `json:"valkey,omitempty"`
	AOFBase      bool          `json:"aof_base,omitempty"`
	Bytes        int64         `json:"bytes"`
	Keys         int64         `json:"keys"`
	Expiring     int64         `json:"expiring"`
	Libraries    int           `json:"lua_libraries"`
	Groups       []censusGroup `json:"types"`
	Biggest      []censusKey   `json:"biggest"`

	Unsupported []censusFeature `json:"unsupported,omitempty"`

	top int // how many of the biggest keys to keep
}

// A censusFeature is the keys that Marrow cannot load for one reason.
type censusFeature struct {
	Feature string `json:"feature"`
	Keys    int64  `json:"keys"`
	Example string `json:"example"` // the first of them
}

// maxFeatures bounds the list of features, since a file may name any number of modules.
const maxFeatures = 100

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
	c := &census{Groups: []censusGroup{}, Biggest: []censusKey{}, top: top}
	r, err := rdb.NewReader(src)
	r.SizesOnly = true
	r.Skipped = func(e *rdb.Entry, length uint64) {
		c.count(e, length, r.Offset())
		c.countUnsupported(e)
	}
	for err == nil {
		err = c.countNext(r)
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	c.Version, c.RedisVersion, c.Libraries, c.Bytes = r.Version, r.RedisVersion, r.Libraries, r.Offset()
	c.Valkey, c.AOFBase = r.Valkey, r.AOFBase
	slices.SortStableFunc(c.Groups, func(a, b censusGroup) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return c, nil
}

func (c *census) countNext(r *rdb.Reader) error {
	e, err := r.Next()
	if err != nil {
		return err
	}
	length, err := r.Skip()
	if err == nil {
		c.count(e, length, r.Offset())
	}
	return err
}

func (c *census) countUnsupported(e *rdb.Entry) {
	feature := e.Unsupported
	has := func(f censusFeature) bool { return f.Feature == feature }
	if len(c.Unsupported) >= maxFeatures && !slices.ContainsFunc(c.Unsupported, has) {
		feature = "others"
	}
	if i := slices.IndexFunc(c.Unsupported, has); i >= 0 {
		c.Unsupported[i].Keys++
	} else {
		c.Unsupported = append(c.Unsupported, censusFeature{feature, 1, string(e.Key)})
	}
}

// count counts a key whose value has this length, and ends at this offset.
func (c *census) count(e *rdb.Entry, length uint64, end int64) {
	size, group := end-e.Offset, c.group(e.Form)
	group.Keys++
	group.Bytes += size
	c.Keys++
	if e.Expires {
		c.Expiring++
	}
	if rank := sort.Search(len(c.Biggest), func(i int) bool { return c.Biggest[i].Bytes < size }); rank < c.top {
		key := censusKey{DB: e.DB, Key: string(e.Key), Type: group.Type, Encoding: group.Encoding, Length: length, Bytes: size}
		if !utf8.Valid(e.Key) {
			key.KeyBase64 = base64.StdEncoding.EncodeToString(e.Key)
		}
		c.Biggest = slices.Insert(c.Biggest[:min(len(c.Biggest), c.top-1)], rank, key)
	}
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
	server := "Redis"
	if c.Valkey {
		server = "Valkey"
	}
	if c.RedisVersion != "" {
		fmt.Fprintf(w, "%s version\t%s\n", server, quoteBriefly(c.RedisVersion))
	}
	if c.AOFBase {
		fmt.Fprint(w, "part of\tan appendonlydir: this is its base file, without the later writes\n")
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
	heading = "\nKEYS\tTHAT MARROW CANNOT LOAD\tSUCH AS\n"
	for _, f := range c.Unsupported {
		fmt.Fprintf(w, "%s%d\t%s\t%s\n", heading, f.Keys, f.Feature, quoteBriefly(f.Example))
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
