package shell

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/explain"
	"github.com/marrow/marrow/object/command"
)

// addWrite adds one command to what is known of the writes to a key.
func addWrite(w *explain.Write, name string, args []string) {
	switch name {
	case "SET", "SETEX", "PSETEX", "SETNX", "GETSET", "MSET", "MSETNX", "MSETEX", "RENAME", "COPY", "RESTORE", "SORT", "BITOP", "DEL", "UNLINK":
		w.Replaces = true
	case "SADD", "ZADD", "HSET", "HMSET", "HSETNX", "LPUSH", "RPUSH", "LPUSHX", "RPUSHX", "LSET":
		w.Values = append(w.Values, args[2:]...)
	case "SMOVE", "ZINCRBY", "LINSERT":
		w.Values = append(w.Values, args[len(args)-1])
	case "HEXPIRE", "HPEXPIRE", "HEXPIREAT", "HPEXPIREAT", "HGETEX", "HSETEX":
		w.Expires = true
	default:
		w.Replaces = w.Replaces || strings.HasSuffix(name, "STORE")
	}
}

// read works out from a command's arguments what it asks of the subject, and how
// that is best seen. A command on several elements has no one story, and gets none.
func (s *subject) read(info command.Info, args []string) {
	op := &s.operation
	switch name := info.Name; {
	case len(args) == 3 && slices.Contains([]string{"HGET", "HEXISTS", "HSTRLEN", "SISMEMBER", "ZSCORE"}, name):
		op.Verb, op.Member = explain.Find, args[2]
	case len(args) == 3 && name == "SADD", len(args) == 4 && (name == "HSET" || name == "HSETNX" || name == "HMSET"):
		op.Verb, op.Member = explain.Add, args[2]
	case len(args) == 4 && name == "ZADD":
		op.Verb, op.Member = explain.Add, args[3]
	case len(args) == 3 && name == "ZRANK":
		op.Verb, op.Member = explain.Rank, args[2]
	case len(args) >= 4 && (name == "ZRANGE" || name == "ZREVRANGE"):
		readRange(op, name, args)
	case name == "LINSERT":
		op.Verb = explain.Insert
	case info.Group == "bitmap":
		s.aspect = explain.Bits
		if len(args) < 3 || name != "SETBIT" && name != "GETBIT" {
			return
		}
		if bit, err := strconv.ParseInt(args[2], 10, 64); err == nil && bit >= 0 && bit/8 <= math.MaxInt32 {
			op.Bit, s.window.From = &bit, int(bit/8)/explain.BitmapWindow*explain.BitmapWindow
		}
	}
}

// readRange notes a range of ranks, and leaves one of scores or members alone.
func readRange(op *explain.Operation, name string, args []string) {
	start, startErr := strconv.Atoi(args[2])
	stop, stopErr := strconv.Atoi(args[3])
	reverse := name == "ZREVRANGE"
	for _, option := range args[4:] {
		if strings.EqualFold(option, "REV") {
			reverse = true
		} else if !strings.EqualFold(option, "WITHSCORES") {
			return
		}
	}
	if startErr == nil && stopErr == nil {
		op.Verb, op.Start, op.Stop, op.Reverse = explain.Range, start, stop, reverse
	}
}
