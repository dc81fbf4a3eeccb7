package differential

import (
	"cmp"
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/object/command"
)

var (
	total      = flag.Int("commands", 20_000, "how many commands to send to each Redis")
	seed       = flag.Uint64("seed", 1, "the seed of the commands")
	onlyRedis  = flag.String("redis", "", "compare only with these servers, of 7,8,valkey")
	onlyGroups = flag.String("group", "", "draw only from these generator files, as in hash,set")
	onlyNames  = flag.String("only", "", "draw only these commands, as in hset,hdel")
)

const (
	roundLength   = 400
	maxFailures   = 5
	progressEvery = 250_000
)

func TestDifferential(t *testing.T) {
	compared := false
	for _, gn := range generations {
		if listed(*onlyRedis, gn.name) && newSource(0, gn.groups, allowed) != nil {
			compared = true
			t.Run(gn.peer.Name, gn.compare)
		}
	}
	assert.True(t, compared, "nothing matches -redis %q, -group %q and -only %q; the groups are %v", *onlyRedis, *onlyGroups, *onlyNames, groupNames())
}

// compare plays rounds until enough commands are sent, or too many have differed.
func (gn generation) compare(t *testing.T) {
	redis := gn.peer.Start(t)
	r := rand.New(rand.NewPCG(*seed, 1))
	commands := min(*total, cmp.Or(gn.most, *total))
	failed := map[string]bool{}
	sofar := newTally()
	defer func() { t.Logf("seed %d: %v", *seed, sofar) }()
	for sofar.sent < commands && len(failed) < maxFailures && sofar.differences < 10*maxFailures {
		source, before := gn.roundSource(r), sofar.sent
		round := newRound(t, gn, redis, r, sofar)
		last, err := round.play(source, min(roundLength, commands-before))
		sofar.endRound(err)
		switch {
		case err == nil:
		case failed[last.Name]:
			t.Errorf("seed %d, command %d, again: %.600v", *seed, sofar.sent, err)
		default:
			failed[last.Name] = true
			t.Errorf("seed %d, command %d: %v\n%s", *seed, sofar.sent, err, round.story(last))
		}
		round.close()
		if before/progressEvery < sofar.sent/progressEvery && sofar.sent < commands {
			t.Logf("so far: %v", sofar)
		}
	}
}

// allowed reports whether the flags allow a command.
func allowed(group string, info command.Info) bool {
	name, _, _ := strings.Cut(strings.ToLower(info.Name), " ")
	return listed(*onlyGroups, group) && listed(*onlyNames, name)
}

// roundSource draws from what the flags allow. Most rounds keep to a few
// groups, so that values have time to grow.
func (gn generation) roundSource(r *rand.Rand) *Source {
	var focus []string
	for _, group := range groupNames() {
		if r.IntN(5) == 0 {
			focus = append(focus, group)
		}
	}
	source := newSource(r.Uint64(), gn.groups, func(group string, info command.Info) bool {
		return allowed(group, info) && slices.Contains(focus, group)
	})
	if source == nil || r.IntN(4) == 0 {
		source = newSource(r.Uint64(), gn.groups, allowed)
	}
	source.newer = gn.newer()
	return source
}

func groupNames() []string {
	var names []string
	for name := range groups() {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func listed(list, name string) bool {
	return list == "" || slices.Contains(strings.Split(list, ","), name)
}

func TestDifferentialHasAGeneratorForEveryCommand(t *testing.T) {
	covered := map[string]bool{}
	for _, generators := range allGroups() {
		for _, g := range generators {
			info, ok := g.info()
			assert.True(t, ok, "the generator %q is for no command", g.name)
			covered[info.Name] = true
		}
	}
	for _, info := range command.Commands() {
		// The table makes every HELP by one rule, and in Marrow's own words.
		if !strings.HasSuffix(info.Name, " HELP") {
			assert.True(t, covered[info.Name], "%s has no generator", info.Name)
		}
	}
}
