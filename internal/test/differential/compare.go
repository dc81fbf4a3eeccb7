package differential

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/wire/resp"
)

// An exchange is one command and the two replies to it. If either reply is an
// error they are compared exactly, and no comparison is asked.
type exchange struct {
	args      []string
	got, want resp.Value // from Marrow, from Redis

	// marrow and redis send each server another command. It must change nothing,
	// unless to bring the two back into step.
	marrow, redis func(args ...string) resp.Value

	newer bool // Redis is 8, and Marrow imitates it
}

// A comparison returns what is wrong with Marrow's reply, or nil.
type comparison func(x exchange) error

var errDiffer = errors.New("the replies differ")

// exact wants the same bytes.
func exact(x exchange) error { return same(x.got, x.want) }

func same(got, want resp.Value) error {
	if !got.Equal(want) {
		return errDiffer
	}
	return nil
}

// unordered wants the same elements in any order.
func unordered(x exchange) error { return same(sorted(x.got, 1), sorted(x.want, 1)) }

// unorderedPairs wants the same pairs in any order, from a map or a flat array.
func unorderedPairs(x exchange) error { return same(sorted(x.got, 2), sorted(x.want, 2)) }

// sorted orders v's elements in runs of the given width.
func sorted(v resp.Value, width int) resp.Value {
	runs := slices.Collect(slices.Chunk(v.Elems, width))
	slices.SortFunc(runs, func(a, b []resp.Value) int { return slices.CompareFunc(a, b, order) })
	v.Elems = slices.Concat(runs...)
	return v
}

func order(a, b resp.Value) int {
	if a.Text != b.Text {
		return strings.Compare(a.Text, b.Text)
	}
	return strings.Compare(a.String(), b.String())
}

// sameKind wants only the same type of reply, for what describes the server itself.
func sameKind(x exchange) error {
	if x.got.Kind != x.want.Kind {
		return errDiffer
	}
	return nil
}

// random wants the same shape: the same types and the same number of elements.
// A generator for a random write should also call [gen.diverges].
func random(x exchange) error {
	return alike(x.got, x.want, func(_, _ resp.Value) bool { return true })
}

// randomFrom is random for a command that picks from its key and changes
// nothing. Each string must also be in the reply to all, as in
// randomFrom("SMEMBERS") or randomFrom("ZRANGE", "0", "-1", "WITHSCORES").
func randomFrom(all string, rest ...string) comparison {
	return func(x exchange) error {
		population := leaves(x.redis(append([]string{all, x.args[1]}, rest...)...))
		for _, picked := range leaves(x.got) {
			if !slices.Contains(population, picked) {
				return fmt.Errorf("%q is not in the key", picked)
			}
		}
		return random(x)
	}
}

// leaves returns the strings and doubles in v, at any depth.
func leaves(v resp.Value) []string {
	if v.Kind == resp.Bulk || v.Kind == resp.Double {
		return []string{v.Text}
	}
	var texts []string
	for _, elem := range v.Elems {
		texts = append(texts, leaves(elem)...)
	}
	return texts
}

// clockSlack is how many milliseconds may pass between the two servers' running
// a command, on a busy machine.
const clockSlack = 10_000

// soon is how many milliseconds a round might last. What has less to live could
// expire between the two servers' running a command.
const soon = 500_000

// timed is exact, but integers that are not negative may differ by slack:
// timed(clockSlack) for milliseconds, timed(clockSlack/1000) for seconds.
func timed(slack int64) comparison {
	return func(x exchange) error {
		return alike(x.got, x.want, func(a, b resp.Value) bool {
			return a.Equal(b) || a.Kind == resp.Integer && min(a.Int, b.Int) >= 0 && max(a.Int-b.Int, b.Int-a.Int) <= slack
		})
	}
}

// alike wants the same shape, and leaves of the same kind that match.
func alike(got, want resp.Value, match func(got, want resp.Value) bool) error {
	if got.Kind != want.Kind || len(got.Elems) != len(want.Elems) || len(got.Elems) == 0 && !match(got, want) {
		return fmt.Errorf("%.200v stands where Redis has %.200v", got, want)
	}
	for i := range got.Elems {
		if err := alike(got.Elems[i], want.Elems[i], match); err != nil {
			return err
		}
	}
	return nil
}

// scanned runs a scan to its end on each server, and wants the same items from
// both. A cursor means nothing to the other server, so only scans from zero are
// followed.
func scanned(x exchange) error {
	at, width := 2, 2
	switch strings.ToUpper(x.args[0]) {
	case "SCAN":
		at, width = 1, 1
	case "SSCAN":
		width = 1
	}
	if slices.ContainsFunc(x.args[at:], isOneOf("NOVALUES")) {
		width = 1
	}
	if x.args[at] != "0" {
		return sameKind(x)
	}
	got, want := scanAll(x.marrow, x.args, at, width), scanAll(x.redis, x.args, at, width)
	if !slices.Equal(got, want) {
		return fmt.Errorf("the whole scan gave %v, and on Redis %v", got, want)
	}
	return nil
}

// scanAll returns the distinct items of a whole scan, whose cursor is args[at].
func scanAll(send func(...string) resp.Value, args []string, at, width int) []string {
	var items []string
	for args = slices.Clone(args); ; {
		page := send(args...)
		if len(page.Elems) != 2 {
			return []string{"the malformed page " + page.String()}
		}
		for item := range slices.Chunk(page.Elems[1].Elems, width) {
			items = append(items, fmt.Sprint(item))
		}
		if args[at] = page.Elems[0].Text; args[at] == "0" {
			slices.Sort(items)
			return slices.Compact(items)
		}
	}
}

// encoding is exact, but for Redis 7's name for what Marrow calls a ziplist, and
// for where a newer server's embstr ends, which depends on the key's length.
func encoding(x exchange) error {
	isText := isOneOf("EMBSTR", "RAW")
	switch {
	case !x.newer && x.want.Text == "listpack":
		x.want.Text = "ziplist"
	case x.newer && isText(x.got.Text) && isText(x.want.Text):
		return nil
	}
	return exact(x)
}
