package command_test

import (
	"strings"
	"testing"
	"testing/synctest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// The differential test sends these commands only where they do not wait.
func TestListCommandsThatWait(t *testing.T) {
	text := func(s string) command.Reply { return command.Reply{Kind: command.KindString, Text: s} }
	array := func(elems ...command.Reply) command.Reply {
		return command.Reply{Kind: command.KindArray, Elems: elems}
	}
	for line, want := range map[string]command.Reply{
		"BLPOP other l 5":                  array(text("l"), text("a")),
		"BRPOP l 5":                        array(text("l"), text("b")),
		"BLMPOP 5 2 other l RIGHT COUNT 9": array(text("l"), array(text("b"), text("a"))),
		"BLMOVE l m LEFT RIGHT 5":          text("a"),
		"BRPOPLPUSH l m 5":                 text("b"),
	} {
		synctest.Test(t, func(t *testing.T) {
			ks, err := object.NewKeyspace()
			require.NoError(t, err)
			defer ks.Close()
			session := command.NewSession(ks)
			defer session.Close()

			args := strings.Fields(line)
			assert.Equal(t, command.KindNull, session.Do(t.Context(), args...).Kind, "%s did not time out", line)

			reply := make(chan command.Reply)
			go func() { reply <- session.Do(t.Context(), args...) }()
			synctest.Wait()
			_, err = ks.RPush("l", "a", "b")
			require.NoError(t, err)
			assert.Equal(t, want, <-reply, line)
		})
	}
}
