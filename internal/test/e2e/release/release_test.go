// Package release keeps the two promises by running them: it builds each earlier
// release from the checkout's history, and tries its programs and its data on
// today's library.
package release

import (
	"bufio"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/internal/test/testenv"
)

const (
	module       = "github.com/marrow/marrow"
	firstRelease = "220311e"
)

func run(t *testing.T, dir, program string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), program, args...)
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s %v:\n%s", program, args, output)
	return string(output)
}

// checkOut returns a folder with the files of a commit.
func checkOut(t *testing.T, commit string) string {
	root, dir := testenv.Root(t), t.TempDir()
	if exec.Command(testenv.Program(t, "git"), "-C", root, "cat-file", "-e", commit+"^{commit}").Run() != nil {
		t.Skipf("skipped: the checkout's history does not have commit %s", commit)
	}
	archive := filepath.Join(t.TempDir(), "release.tar")
	run(t, root, "git", "archive", "-o", archive, commit)
	run(t, dir, testenv.Program(t, "tar"), "-xf", archive)
	return dir
}

func TestTheFirstReleasesExamplesStillPass(t *testing.T) {
	old, app := checkOut(t, firstRelease), t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(app, "examples"), os.DirFS(filepath.Join(old, "examples"))))
	// The tour used one internal package, which a user's program would have had a copy of.
	require.NoError(t, os.CopyFS(filepath.Join(app, "textfile"), os.DirFS(filepath.Join(old, "internal", "textfile"))))
	read := filepath.Join(app, "examples", "tour", "read.go")
	source, err := os.ReadFile(read)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(read, []byte(strings.Replace(string(source), module+"/internal/", "example.com/app/", 1)), 0o600))

	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), name))
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(app, name), text, 0o600))
	}
	run(t, app, "go", "mod", "edit", "-module=example.com/app", "-require="+module+"@v0.0.0", "-replace="+module+"="+testenv.Root(t))
	assert.Equal(t, 20, strings.Count(run(t, app, "go", "test", "./examples/..."), "ok  "))
}

// serve starts marrow serve on a directory. kill ends it without warning.
func serve(t *testing.T, marrow, dir string) (client *redistest.Client, kill func()) {
	cmd := exec.CommandContext(t.Context(), marrow, "serve", "--addr", "127.0.0.1:0", "--dir", dir, "--sync", "always")
	cmd.Env = append(cmd.Environ(), "MARROW_PASSWORD=")
	stdout, err := cmd.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, cmd.Start())
	for lines := bufio.NewScanner(stdout); lines.Scan(); {
		if addr, ok := strings.CutPrefix(lines.Text(), "marrow: listening on "); ok {
			return redistest.Dial(t, addr), func() {
				require.NoError(t, cmd.Process.Kill())
				require.Error(t, cmd.Wait())
			}
		}
	}
	require.FailNow(t, "the server did not start", cmd.Wait())
	return nil, nil
}

// writeEveryType makes keys of every type and encoding, whose names begin with prefix.
func writeEveryType(client *redistest.Client, prefix string) {
	do := func(command string, more ...string) {
		client.Must(append(strings.Fields(strings.ReplaceAll(command, "@", prefix)), more...)...)
	}
	var words, pairs, scored []string
	for i := range 600 {
		word := "word" + strconv.Itoa(i)
		words, pairs, scored = append(words, word), append(pairs, word, "v"), append(scored, strconv.Itoa(i%7), word)
	}
	do("SELECT 0")
	do("SET @raw", strings.Repeat("long\x00", 2000))
	do("RPUSH @biglist", slices.Repeat(words, 4)...)
	do("SADD @bigset", words...)
	do("HSET @bighash", pairs...)
	do("ZADD @bigzset", scored...)
	for command := range strings.SplitSeq(`SET @int 12345; SET @text hello PXAT 4102444800000; APPEND @text !; INCRBYFLOAT @float 1.5
		SETBIT @bits 100 1; PFADD @hll a b c; GEOADD @geo 13.36 38.11 Palermo; RPUSH @list a b c 1; LPOP @list
		SADD @ints 1 2 70000; SADD @set a b c; SPOP @set; HSET @hash f v n 1; HINCRBY @hash n 2; PEXPIREAT @hash 4102444800000
		ZADD @zset 1 a 2.5 b inf c; ZPOPMIN @zset; COPY @bighash @copy; HDEL @copy word1; RENAME @int @renamed
		XADD @stream 1-1 f a; XADD @stream 2-1 f b; XADD @stream 3-1 f c; XADD @stream 4-1 g d; XGROUP CREATE @stream g 0
		XREADGROUP GROUP g ann COUNT 3 STREAMS @stream >; XACK @stream g 2-1; XDEL @stream 3-1; XTRIM @stream MINID 2
		SELECT 5; SET @elsewhere v`, "\n") {
		for command := range strings.SplitSeq(command, ";") {
			do(command)
		}
	}
}

// contents describes every key, as a client sees it.
func contents(client *redistest.Client) map[string]string {
	all := map[string]string{}
	for _, db := range []string{"0", "5"} {
		client.Must("SELECT", db)
		for _, key := range client.Must("KEYS", "*").Elems {
			name, kind := key.Text, client.Must("TYPE", key.Text).Text
			var value string
			switch kind {
			case "string":
				value = client.Must("GET", name).String()
			case "list":
				value = client.Must("LRANGE", name, "0", "-1").String()
			case "set":
				value = client.Must("SORT", name, "ALPHA").String()
			case "zset":
				value = client.Must("ZRANGE", name, "0", "-1", "WITHSCORES").String()
			case "stream":
				value = client.Must("XINFO", "STREAM", name, "FULL").String()
			case "hash":
				var fields []string
				for pair := range slices.Chunk(client.Must("HGETALL", name).Elems, 2) {
					fields = append(fields, pair[0].Text+"="+pair[1].Text)
				}
				value = fmt.Sprint(slices.Sorted(slices.Values(fields)))
			}
			all[db+"/"+name] = fmt.Sprint(kind, " until ", client.Must("PEXPIRETIME", name).Int, ": ", value)
		}
	}
	return all
}

func TestWhatTheFirstReleaseStoredOpensWhole(t *testing.T) {
	programs, dir := t.TempDir(), t.TempDir()
	first, today := filepath.Join(programs, "first.exe"), filepath.Join(programs, "today.exe")
	run(t, checkOut(t, firstRelease), "go", "build", "-o", first, "./cmd/marrow")
	run(t, testenv.Root(t), "go", "build", "-o", today, "./cmd/marrow")

	client, kill := serve(t, first, dir)
	writeEveryType(client, "saved:")
	client.Must("SAVE")
	writeEveryType(client, "logged:")
	want := contents(client)
	kill()
	require.Len(t, want, 2*19)
	for _, pattern := range []string{"snapshot-*", "log-*"} {
		files, err := fs.Glob(os.DirFS(dir), pattern)
		require.NoError(t, err)
		require.NotEmpty(t, files, pattern)
	}

	client, kill = serve(t, today, dir)
	assert.Equal(t, want, contents(client))
	writeEveryType(client, "later:")
	want = contents(client)
	kill()

	client, kill = serve(t, today, dir)
	defer kill()
	assert.Equal(t, want, contents(client))
}
