package load

import (
	"bytes"
	"compress/gzip"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/aof"
	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/internal/test/testenv"
	"github.com/marrow/marrow/internal/wire/resp"
	"github.com/marrow/marrow/object"
)

// logOf returns commands as a log holds them. Semicolons part them, and spaces their words.
func logOf(commands string) string {
	var log []byte
	for line := range strings.SplitSeq(commands, ";") {
		log = resp.AppendRequest(log, strings.Fields(line)...)
	}
	return string(log)
}

// dumpOf returns a dump in which balance is 100, gone is 1, and lapsed expired in 1970.
func dumpOf(t *testing.T, aux string) string {
	var file bytes.Buffer
	w := rdb.NewWriter(&file)
	w.Aux(aux, "1")
	for _, pair := range [][2]string{{"balance", "100"}, {"gone", "1"}, {"lapsed", "7"}} {
		w.Key(0, pair[0], rdb.FormString, 1000, pair[0] == "lapsed")
		w.String(pair[1])
	}
	require.NoError(t, w.Close())
	return file.String()
}

func gzipped(t *testing.T, text string) string {
	var file bytes.Buffer
	z := gzip.NewWriter(&file)
	_, err := z.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, z.Close())
	return file.String()
}

type files map[string]string

// load writes the files to a new directory, and loads the one with this name.
func (f files) load(t *testing.T, name string, skip bool, opts ...object.Option) (*object.Keyspace, Report, error) {
	dir := t.TempDir()
	for name, content := range f {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
	return loadPath(t, filepath.Join(dir, name), skip, opts...)
}

func loadPath(t *testing.T, path string, skip bool, opts ...object.Option) (*object.Keyspace, Report, error) {
	ks, err := object.NewKeyspace(opts...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, ks.Close()) })
	report, err := Into(t.Context(), ks, path, skip)
	return ks, report, err
}

func stringsIn(t *testing.T, ks *object.Keyspace) map[string]string {
	found := map[string]string{}
	for key, err := range ks.ScanAll("*") {
		require.NoError(t, err)
		found[key], err = ks.Get(key)
		require.NoError(t, err, key)
	}
	return found
}

const manifest = "file a.1.base.rdb seq 1 type b\nfile a.1.incr.aof seq 1 type i\nfile a.2.incr.aof seq 2 type i\n"

func TestEveryLayoutGivesTheLatestValues(t *testing.T) {
	// Were expiry not held, lapsed would be 1, and the second INCR would make late anew.
	first, second := logOf("DECRBY balance 95; DEL gone; INCR lapsed; SELECT 1"), logOf("PERSIST lapsed; SET late 1 PXAT 2000; INCR late")
	later := first + logOf("SELECT 0") + second
	plain := logOf("SET balance 100; SET gone 1; SET lapsed 7; PEXPIREAT lapsed 1000") + later
	directory := files{"a.1.base.rdb": dumpOf(t, "aof-base"), "a.1.incr.aof": first, "a.2.incr.aof": second}
	with := func(text string) files {
		all := files{"a.manifest": text}
		for name, content := range directory {
			all[name] = content
		}
		return all
	}
	for title, c := range map[string]struct {
		files
		name string
	}{
		"a preamble":               {files{"f": dumpOf(t, "aof-preamble") + later}, "f"},
		"a gzipped preamble":       {files{"f": gzipped(t, dumpOf(t, "aof-preamble")+later)}, "f"},
		"commands after a dump":    {files{"f": dumpOf(t, "other") + later}, "f"},
		"plain":                    {files{"f": plain}, "f"},
		"plain and gzipped":        {files{"f": gzipped(t, plain)}, "f"},
		"plain and edited":         {files{"f": "\ufeff" + strings.ReplaceAll(plain, "\r", "") + "\n"}, "f"},
		"a directory":              {with(manifest), ""},
		"a manifest":               {with(manifest), "a.manifest"},
		"a manifest from Notepad":  {with("\ufeff" + strings.ReplaceAll(manifest, "\n", "\r\n\r\n")), ""},
		"a manifest saved as wide": {with("\xff\xfe" + strings.Join(strings.Split(manifest, ""), "\x00") + "\x00"), ""},
	} {
		ks, report, err := c.load(t, c.name, false)
		require.NoError(t, err, title)
		assert.Equal(t, map[string]string{"balance": "5", "lapsed": "8"}, stringsIn(t, ks), title)
		assert.Equal(t, Report{Keys: 2, Expired: 1, Commands: report.Commands}, report, title)
	}
}

func TestWhatIsMissingIsReported(t *testing.T) {
	cut := logOf("MULTI; SET b 1")
	for name, c := range map[string]struct {
		content string
		want    Report
	}{
		"base.rdb":     {dumpOf(t, "aof-base"), Report{Keys: 2, Expired: 1, Part: "base"}},
		"old.aof":      {dumpOf(t, "aof-preamble"), Report{Keys: 2, Expired: 1}},
		"a.1.incr.aof": {logOf("SET a 1"), Report{Keys: 1, Commands: 1, Part: "incremental"}},
		"cut.aof":      {logOf("SET a 1") + cut, Report{Keys: 1, Commands: 1, Unfinished: int64(len(cut))}},
		"empty.aof":    {"", Report{}},
		"lua.aof":      {logOf("FUNCTION LOAD code; SET a 1 EX 100"), Report{Keys: 1, Commands: 2, Libraries: 1}},
	} {
		_, report, err := files{name: c.content}.load(t, name, false)
		require.NoError(t, err, name)
		assert.Equal(t, c.want, report, name)
	}
}

func TestAFailedLoadSaysWhyAndLoadsNothing(t *testing.T) {
	good := logOf("SET a 1")
	for want, f := range map[string]files{
		`offset 27: "LPUSH" "a": it failed with "WRONGTYPE`: {"f": good + logOf("LPUSH a x")},
		`"NEWER" "a": this command is not one of Marrow's`:  {"f": good + logOf("NEWER a")},
		"no server logs it":     {"f": good + logOf("SUBSCRIBE a")},
		`"BLPOP" "l": it fail`:  {"f": good + logOf("BLPOP l 0")},
		"too few databases":     {"f": good + logOf("SELECT 20; SET b 1")},
		"must begin with *":     {"f": good + "junk\r\n" + good},
		"damaged or cut short":  {"f": gzipped(t, good)[:30]},
		"has no manifest, such": {"other": ""},
		"in it: dump.rdb":       {"dump.rdb": ""},
		"several manifests":     {"a.manifest": "", "b.manifest": ""},
		`lists "a.1.incr.aof"`:  {"a.manifest": manifest, "a.1.base.rdb": good},
		"saved as UTF-16":       {"a.manifest": "file x seq 1 type i", "x": "\xff\xfe*\x00"},

		`"a.1.incr.aof": ` + aof.ErrCorrupt.Error() + ": it is cut short": {
			"a.manifest": manifest, "a.1.base.rdb": good, "a.1.incr.aof": good[:9], "a.2.incr.aof": good,
		},
	} {
		name := ""
		if _, isFile := f["f"]; isFile {
			name = "f"
		}
		ks, _, err := f.load(t, name, true)
		require.ErrorContains(t, err, want)
		assert.Empty(t, stringsIn(t, ks), want)
	}
	_, _, err := files{}.load(t, "absent", false)
	require.ErrorIs(t, err, fs.ErrNotExist)
	_, _, err = files{"f": logOf("SETRANGE a 2000000 x")}.load(t, "f", false, object.WithMaxMemory(1<<20, object.NoEviction))
	require.ErrorIs(t, err, object.ErrOutOfMemory)
}

func TestOnlyUnsupportedKeysThatAreLeftCount(t *testing.T) {
	gone := "JSON.SET deleted $ 1; DEL deleted; ARSET reused 0 x; ARDEL reused 0; INCR reused; VADD lapsed x; PEXPIREAT lapsed 9; " +
		"FT.CREATE reused; JSON.SET replaced $ 1; SET replaced 2"
	ks, _, err := files{"f": logOf(gone)}.load(t, "f", false)
	require.NoError(t, err)
	assert.Equal(t, map[string]string{"reused": "1", "replaced": "2"}, stringsIn(t, ks))

	left := files{"f": logOf(gone + "; JSON.SET doc $ 1; RENAME doc moved")}
	_, _, err = left.load(t, "f", false)
	require.ErrorIs(t, err, object.ErrUnsupportedRDB)
	require.ErrorContains(t, err, `key "moved": unsupported RDB feature: a value of the module "JSON"`)
	_, report, err := left.load(t, "f", true)
	require.NoError(t, err)
	assert.Equal(t, []int{2, 1, 1}, []int{report.Keys, report.Skipped, report.Expired})
}

func TestAStreamOfTheWrongLengthIsRecounted(t *testing.T) {
	ks, report, err := loadPath(t, filepath.Join(testenv.Shared(t, "rdb"), "quirks", "stream_listpacks_1.rdb"), false)
	require.NoError(t, err)
	assert.Equal(t, 1, report.Recounted)
	length, err := ks.XLen("trim")
	require.NoError(t, err)
	assert.Equal(t, 118, length)
}
