package command_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (a actor) info() map[string]string {
	fields := map[string]string{}
	for line := range strings.SplitSeq(a.say("INFO all").Text, "\r\n") {
		if name, value, ok := strings.Cut(line, ":"); ok {
			fields[name] = value
		}
	}
	return fields
}

func TestINFOCounts(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := newStage(t)
		a := s.actor()
		a.play(`
			SET k v
			SET brief v EX 1
			SET later v EX 100
			GET k
			GET absent
			GET        => (error) ERR wrong number of arguments for 'get' command
			SADD k a   => (error) WRONGTYPE Operation against a key holding the wrong kind of value
			BZPOPMIN z 2`)
		go s.actor().say("BZPOPMIN z 0")
		synctest.Wait()
		stats, err := s.keyspace.Stats()
		require.NoError(t, err)
		assert.Subset(t, a.info(), map[string]string{
			"redis_version": "7.0.15", "cluster_enabled": "0", "role": "master", "loading": "0", "uptime_in_seconds": "2",
			"connected_clients": "2", "blocked_clients": "1", "used_memory": strconv.FormatInt(stats.Bytes, 10),
			"keyspace_hits": "1", "keyspace_misses": "1", "expired_keys": "1", "evicted_keys": "0",
			"total_commands_processed": "7", "total_error_replies": "2",
			"errorstat_ERR": "count=1", "errorstat_WRONGTYPE": "count=1",
			"cmdstat_get":      "calls=2,usec=0,usec_per_call=0.00,rejected_calls=1,failed_calls=0",
			"cmdstat_sadd":     "calls=1,usec=0,usec_per_call=0.00,rejected_calls=0,failed_calls=1",
			"cmdstat_bzpopmin": "calls=1,usec=0,usec_per_call=0.00,rejected_calls=0,failed_calls=0", // waiting is not working
			"db0":              "keys=2,expires=1,avg_ttl=0",
		})
		assert.NotEqual(t, "0", a.info()["rdb_changes_since_last_save"])

		a.play("CONFIG SET maxmemory 1 maxmemory-policy allkeys-random")
		assert.Equal(t, "2", a.info()["evicted_keys"])
		a.play("CLIENT UNBLOCK 2")
		synctest.Wait()
		a.play("CONFIG RESETSTAT")
		after := a.info()
		assert.Subset(t, after, map[string]string{
			"keyspace_hits": "0", "expired_keys": "0", "evicted_keys": "0", "total_commands_processed": "1", "total_error_replies": "0",
		})
		assert.NotContains(t, after, "cmdstat_get")
	})
}

func TestINFOSections(t *testing.T) {
	a := newStage(t).actor()
	for sections, want := range map[string]string{
		"":                "Server Clients Memory Persistence Stats Replication Errorstats Cluster Keyspace",
		"everything":      "Server Clients Memory Persistence Stats Replication Commandstats Errorstats Cluster Keyspace",
		"KEYSPACE memory": "Memory Keyspace",
		"nothing":         "",
	} {
		titles := regexp.MustCompile(`(?m)^# \w+`).FindAllString(a.say("INFO "+sections).Text, -1)
		assert.Equal(t, want, strings.ReplaceAll(strings.Join(titles, " "), "# ", ""))
	}
}
