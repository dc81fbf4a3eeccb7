package differential

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/marrow/marrow/internal/test/redistest"
)

// A probe is a command that reads some of a key's state. The key goes in place of "".
type probe struct {
	compare comparison
	args    []string
}

func probesFor(typeName string) []probe {
	probes := []probe{{exact, []string{"TYPE", ""}}, {encoding, []string{"OBJECT", "ENCODING", ""}}}
	switch typeName {
	case "string":
		return append(probes, probe{exact, []string{"GET", ""}})
	case "list":
		return append(probes, probe{exact, []string{"LRANGE", "", "0", "-1"}})
	case "hash":
		return append(probes, probe{unorderedPairs, []string{"HGETALL", ""}})
	case "set":
		return append(probes, probe{unordered, []string{"SMEMBERS", ""}})
	case "zset":
		return append(probes, probe{exact, []string{"ZRANGE", "", "0", "-1", "WITHSCORES"}})
	case "stream":
		return append(probes, probe{streamState, []string{"XINFO", "STREAM", "", "FULL", "COUNT", "0"}})
	}
	return probes
}

// compareEffects compares what a write has left behind, and what it announced.
func (rd *round) compareEffects(c Command) error {
	if err := rd.compareKeys(keysOf(c)); err != nil || rd.events == (pair{}) {
		return err
	}
	got, want, unsteady := eventsSoFar(rd.events.marrow), eventsSoFar(rd.events.redis), rd.unsteady
	rd.unsteady = false
	// A key that expired between the two servers' probes is announced by one only.
	if unsteady || slices.ContainsFunc(slices.Concat(got, want), isExpiry) || slices.Equal(got, want) {
		return nil
	}
	return fmt.Errorf("the keyspace events differ\n  command: %s\n   Marrow: %q\n    Redis: %q", typed(c.Args), got, want)
}

func isExpiry(event string) bool { return strings.Contains(event, ":expired ") }

// eventsSoFar returns the events that a subscriber is sent ahead of a PONG.
func eventsSoFar(subscriber *redistest.Client) (events []string) {
	for message := subscriber.Do("PING").Strings(); message[0] != "pong"; message = subscriber.Receive().Strings() {
		events = append(events, strings.TrimPrefix(message[2], "__keyevent@")+" "+message[3])
	}
	return events
}

// compareKeys compares all that can be seen of some keys in the selected database.
func (rd *round) compareKeys(keys []string) error {
	for _, key := range slices.Compact(slices.Sorted(slices.Values(keys))) {
		typeName, err := rd.settleDeadline(key)
		if err == nil && typeName == "hash" && rd.generation.newer() {
			err = rd.settleFieldDeadlines(key)
		}
		if err != nil {
			return err
		}
		probes := slices.DeleteFunc(probesFor(typeName), func(p probe) bool { return !known(p.args) })
		var lines [][]string
		for _, p := range probes {
			p.args[slices.Index(p.args, "")] = key
			lines = append(lines, p.args)
		}
		got, want := rd.main.marrow.Pipeline(lines...), rd.main.redis.Pipeline(lines...)
		for i, p := range probes {
			if err := rd.judge(p.args, p.compare, got[i], want[i]); err != nil {
				return fmt.Errorf("the data differ afterwards: %w", err)
			}
		}
	}
	return nil
}

// settleDeadline compares a key's deadlines and then takes the clock out of
// play. A key that might expire during the round is deleted. Any other deadline
// is moved to the same round number on both servers, early enough that setting
// the same TTL again counts as later on both. It returns the key's type.
func (rd *round) settleDeadline(key string) (typeName string, err error) {
	const missing = -2
	replies := rd.main.redis.Pipeline([]string{"PEXPIRETIME", key}, []string{"TYPE", key})
	want, typeName := replies[0].Int, replies[1].Text
	if !known([]string{"PEXPIRETIME"}) {
		return typeName, nil
	}
	got := rd.main.marrow.Must("PEXPIRETIME", key).Int
	horizon := time.Now().UnixMilli() + soon
	doomed := func(deadline int64) bool { return deadline == missing || 0 <= deadline && deadline < horizon }
	switch close := min(got, want) >= 0 && max(got-want, want-got) <= clockSlack; {
	case got == want && (got < 0 || !doomed(got) && got%deadlineStep == 0):
	case doomed(got) && doomed(want), close && doomed(min(got, want)):
		rd.main.both("DEL", key)
		typeName, rd.unsteady = "none", true
	case close:
		rd.main.both("PEXPIREAT", key, settled(want))
	default:
		err = fmt.Errorf("PEXPIRETIME %q is %d afterwards, and on Redis %d", key, got, want)
	}
	return typeName, err
}

// deadlineStep is the milliseconds between the deadlines that the test settles on.
const deadlineStep = 100_000

func settled(deadline int64) string {
	return strconv.FormatInt((deadline/deadlineStep-1)*deadlineStep, 10)
}

// settleFieldDeadlines is settleDeadline for the fields of a hash. No command that
// would give them little time is sent.
func (rd *round) settleFieldDeadlines(key string) error {
	fields := rd.main.redis.Must("HKEYS", key).Strings()
	ask := append([]string{"HPEXPIRETIME", key, "FIELDS", strconv.Itoa(len(fields))}, fields...)
	got, want := rd.main.marrow.Do(ask...), rd.main.redis.Do(ask...)
	if err := rd.judge(ask, timed(clockSlack), got, want); err != nil {
		return fmt.Errorf("the data differ afterwards: %w", err)
	}
	for i, deadline := range want.Elems {
		// Those that [gen.moment] draws are left alone, with their half seconds.
		if at := deadline.Int; at != got.Elems[i].Int || at > 0 && at%deadlineStep != 0 && at%deadlineStep != 500 {
			rd.main.both("HPEXPIREAT", key, settled(at), "FIELDS", "1", fields[i])
		}
	}
	return nil
}

// compareEverything compares every key of every database.
func (rd *round) compareEverything() error {
	if !known([]string{"KEYS"}) {
		return nil
	}
	for db := range 16 {
		rd.main.both("SELECT", strconv.Itoa(db))
		keys := append(rd.main.marrow.Must("KEYS", "*").Strings(), rd.main.redis.Must("KEYS", "*").Strings()...)
		if err := rd.compareKeys(keys); err != nil {
			return fmt.Errorf("in database %d: %w", db, err)
		}
	}
	return nil
}
