package differential

import (
	"github.com/marrow/marrow/internal/test/redistest"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// A generation is a real Redis, and the settings that make Marrow imitate it.
type generation struct {
	name     string // as -redis spells it
	peer     redistest.Peer
	limits   object.Limits
	dialect  command.Dialect
	newer    bool       // it has the commands and options that came after 7.0
	settings [][]string // that only this Redis has, listed as [settings] are
}

var generations = []generation{
	{name: "7", peer: redistest.Redis7, limits: object.DefaultLimits()},
	{name: "8", peer: redistest.Redis8, limits: object.DefaultLimits(), dialect: command.DialectRedis8, newer: true},
}

// groups returns the generators of the commands that this Redis has.
func (gn generation) groups() map[string][]generator {
	if gn.newer {
		return withNewer(groups())
	}
	return groups()
}
