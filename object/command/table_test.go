package command

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/test/redistest"
)

func TestTableAgreesWithRedis(t *testing.T) {
	redis := redistest.Start(t).Client(t)
	reported := []string{"movablekeys"}
	for _, f := range flagNames {
		reported = append(reported, f.name)
	}
	for _, e := range table.entries {
		info := redis.Must("COMMAND", "INFO", e.name).Elems[0].Elems
		if info == nil {
			assert.Equal(t, "client|setinfo", e.name, "Redis has no such command")
			continue
		}
		flags := slices.DeleteFunc(info[2].Strings(), func(name string) bool { return !slices.Contains(reported, name) })
		assert.Equal(t, int(info[1].Int), e.arity, "arity of %s", e.name)
		assert.Equal(t, strings.Join(flags, " "), strings.Join(e.flagNames(), " "), "flags of %s", e.name)
		assert.Equal(t, []int{int(info[3].Int), int(info[4].Int), int(info[5].Int)},
			[]int{e.keys.first, e.keys.last, e.keys.step}, "keys of %s", e.name)
	}
}

func TestEveryCommandHasHelp(t *testing.T) {
	for _, e := range table.entries {
		assert.Regexp(t, `^[A-Z].*\.$`, e.help, e.name)
		if least := max(e.arity, -e.arity) - strings.Count(e.name, "|"); least > 1 && e.subcommands == nil {
			assert.NotEmpty(t, e.syntax, e.name)
		}
	}
}
