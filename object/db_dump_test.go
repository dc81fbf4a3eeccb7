package object

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/rdb"
)

func TestRestoreUndoesDump(t *testing.T) {
	source, log := rdbSample(t), new(streamLog)
	require.NoError(t, must(source.Select(9)).FlushDB())
	ks := newTestKeyspace(t, WithClock(new(testClock).now))
	setLog(ks, log)
	for _, key := range must(source.Keys("*")) {
		ttl, expires, err := source.TTL(key)
		require.NoError(t, err)
		if !expires {
			ttl = 0
		}
		require.NoError(t, ks.Restore(key, ttl, must(source.Dump(key))))
		assert.Equal(t, must(source.Encoding(key)), must(ks.Encoding(key)), key)
		assert.Equal(t, 1, must(source.RefCount(key)), key)
	}
	assert.Equal(t, rdbContents(source), rdbContents(ks))

	replica := newTestKeyspace(t, WithClock(new(testClock).now))
	require.NoError(t, log.drainInto(replica))
	assert.Equal(t, rdbContents(source), rdbContents(replica))
	assert.ErrorIs(t, errOf(ks.Dump("absent")), ErrNotFound)
}

func TestRestoreOptions(t *testing.T) {
	ks := rdbSample(t)
	payload, before := must(ks.Dump("set")), rdbContents(ks)
	for _, test := range []struct {
		payload string
		args    RestoreArgs
		want    error
	}{
		{payload, RestoreArgs{}, ErrKeyExists},
		{"", RestoreArgs{Replace: true}, ErrPayloadChecksum},
		{payload[1:], RestoreArgs{Replace: true}, ErrCorruptRDB},
		{string(rdb.Seal([]byte{28})), RestoreArgs{Replace: true}, ErrUnsupportedRDB},
		{payload, RestoreArgs{Replace: true, TTL: -1}, ErrInvalidExpiry},
		{payload, RestoreArgs{Replace: true, TTL: 1, ExpireAt: ks.Now()}, ErrInvalidArgument},
		{payload, RestoreArgs{Replace: true, IdleTime: -1}, ErrInvalidArgument},
		{payload, RestoreArgs{Replace: true, Freq: new(256)}, ErrInvalidArgument},
	} {
		assert.ErrorIs(t, ks.RestoreArgs("embstr", test.payload, test.args), test.want)
	}
	assert.Equal(t, before, rdbContents(ks))

	require.NoError(t, ks.RestoreReplace("embstr", 0, payload))
	assert.Equal(t, before[dbKey{0, "set"}], rdbContents(ks)[dbKey{0, "embstr"}])
	require.NoError(t, ks.RestoreArgs("embstr", payload, RestoreArgs{Replace: true, ExpireAt: ks.Now()}))
	assert.Zero(t, must(ks.Exists("embstr")))

	require.NoError(t, ks.RestoreArgs("idle", payload, RestoreArgs{IdleTime: time.Hour, Freq: new(9)}))
	assert.Equal(t, time.Hour, must(ks.IdleTime("idle")))
	require.NoError(t, ks.SetMaxMemory(1<<20, AllKeysLFU))
	require.NoError(t, ks.RestoreArgs("rare", payload, RestoreArgs{IdleTime: time.Hour, Freq: new(0)}))
	assert.Zero(t, must(ks.Freq("rare")))

	require.NoError(t, ks.SetMaxMemory(must(ks.Stats()).Bytes, NoEviction))
	assert.ErrorIs(t, ks.Restore("more", 0, payload), ErrOutOfMemory)
}

func FuzzRestore(f *testing.F) {
	sample := rdbSample(f)
	for _, key := range must(sample.Keys("*")) {
		f.Add(must(rdb.Unseal([]byte(must(sample.Dump(key))))))
	}
	f.Fuzz(func(t *testing.T, value []byte) {
		ks := newTestKeyspace(t, WithShards(1))
		if ks.Restore("k", 0, string(rdb.Seal(value[:len(value):len(value)]))) != nil {
			require.Zero(t, must(ks.DBSize()))
			return
		}
		require.NoError(t, ks.Restore("again", 0, must(ks.Dump("k"))))
		require.Equal(t, rdbValueText(must(ks.Value("k"))), rdbValueText(must(ks.Value("again"))))
	})
}
