package command

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/marrow/marrow/internal/test/redistest"
)

// A row must be Redis 7.0's, or Redis 8.8's if the command is newer or has gained
// an option. A command that only Valkey has is compared with Valkey's.
func TestTableAgreesWithRedis(t *testing.T) {
	redis7, redis8, valkey := redistest.Start(t).Client(t), redistest.Redis8.Start(t).Client(t), redistest.Valkey.Start(t).Client(t)
	reported := []string{"movablekeys"}
	for _, f := range flagNames {
		reported = append(reported, f.name)
	}
	const row = "arity %d, flags %v, keys %d %d %d"
	for _, e := range table.entries {
		var rows []string
		for _, peer := range []*redistest.Client{redis7, redis8, valkey} {
			if info := peer.Must("COMMAND", "INFO", e.name).Elems[0].Elems; info != nil && (peer != valkey || rows == nil) {
				flags := slices.DeleteFunc(info[2].Strings(), func(name string) bool { return !slices.Contains(reported, name) })
				rows = append(rows, fmt.Sprintf(row, info[1].Int, flags, info[3].Int, info[4].Int, info[5].Int))
			}
		}
		assert.Contains(t, rows, fmt.Sprintf(row, e.arity, e.flagNames(), e.keys.first, e.keys.last, e.keys.step), e.name)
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
