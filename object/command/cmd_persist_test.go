package command_test

import (
	"os"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// onDisk returns a way to send lines to one session on a keyspace in dir.
func onDisk(t *testing.T, dir string, options command.Options) (say func(string) command.Reply) {
	ks, err := object.Open(dir, object.WithSync(object.SyncNever))
	require.NoError(t, err)
	s := command.NewEngine(ks, options).NewSession()
	t.Cleanup(func() {
		s.Close()
		assert.NoError(t, ks.Close())
	})
	return func(line string) command.Reply { return s.Do(t.Context(), strings.Fields(line)...) }
}

func TestSavingRepliesAsRedisDoes(t *testing.T) {
	for _, script := range [][]string{
		{"SAVE", "BGSAVE"},
		{"BGSAVE schedule"},
		{"BGREWRITEAOF"},
		{"MULTI", "BGSAVE", "EXEC"},
		{"MULTI", "BGREWRITEAOF", "EXEC"},
		{"MULTI", "SAVE", "SHUTDOWN", "EXEC"},
	} {
		redis, say := redistest.Start(t).Client(t), onDisk(t, t.TempDir(), command.Options{})
		for _, line := range script {
			want, got := redis.Do(strings.Fields(line)...), say(line)
			if len(want.Elems) == 1 {
				require.Len(t, got.Elems, 1)
				want, got = want.Elems[0], got.Elems[0]
			}
			assert.Equal(t, want.Text, got.Text, script)
		}
	}
}

func TestInfoAndConfigDescribeTheDirectory(t *testing.T) {
	dir := t.TempDir()
	synctest.Test(t, func(t *testing.T) {
		say := onDisk(t, dir, command.Options{})
		shows := func(fields ...string) {
			t.Helper()
			assert.Subset(t, strings.Fields(say("INFO persistence").Text), fields)
		}
		for name, value := range map[string]string{"appendonly": "yes", "appendfsync": "no", "save": "", "dir": dir} {
			assert.Equal(t, value, say("CONFIG GET " + name).Elems[1].Text)
		}
		assert.Error(t, say("CONFIG SET appendonly no").Err())
		assert.Equal(t, time.Now().Unix(), say("LASTSAVE").Int)
		say("SET k v")
		shows("aof_enabled:1", "rdb_changes_since_last_save:1", "rdb_saves:0", "aof_base_size:0")

		time.Sleep(time.Hour)
		for _, line := range []string{"MULTI", "BGSAVE", "BGSAVE", "INFO persistence", "SET k w"} {
			say(line)
		}
		replies := say("EXEC").Elems
		assert.Equal(t, "ERR Background save already in progress", replies[1].Text)
		assert.Contains(t, replies[2].Text, "rdb_bgsave_in_progress:1")
		synctest.Wait()
		assert.Equal(t, time.Now().Unix(), say("LASTSAVE").Int)
		shows("rdb_bgsave_in_progress:0", "rdb_changes_since_last_save:0", "rdb_saves:1", "rdb_last_bgsave_status:ok",
			"rdb_last_save_time:"+strconv.FormatInt(time.Now().Unix(), 10))
	})
}

func TestShutdownStaysUpIfItCannotSave(t *testing.T) {
	dir, stops := t.TempDir(), 0
	say := onDisk(t, dir, command.Options{Shutdown: func() { stops++ }})
	require.NoError(t, os.MkdirAll(dir+"/log-00000002.bin.tmp/in-the-way", 0o700))
	assert.ErrorContains(t, say("SHUTDOWN SAVE").Err(), "cannot write a snapshot")
	assert.Contains(t, say("INFO").Text, "rdb_last_bgsave_status:err")
	assert.Zero(t, stops)
	assert.NoError(t, say("SHUTDOWN SAVE FORCE").Err())
	assert.Equal(t, 1, stops)
}

func TestSavingNeedsADirectory(t *testing.T) {
	a := newStage(t).actor()
	for _, line := range []string{"SAVE", "BGSAVE", "BGREWRITEAOF"} {
		assert.ErrorContains(t, a.say(line).Err(), "only in memory")
	}
	assert.ErrorContains(t, a.say("SHUTDOWN").Err(), "turned off")
	assert.Contains(t, a.say("INFO persistence").Text, "aof_enabled:0")
}
