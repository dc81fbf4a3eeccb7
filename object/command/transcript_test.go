package command_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/replytext"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
	"github.com/marrow/marrow/sds"
)

// A transcript is cases that begin with "## ". In each, a line that begins with
// "> " is a command, and the lines under it are what real Redis replied.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		for _, transcriptCase := range strings.Split(string(text), "\n## ")[1:] {
			steps := strings.Split(strings.TrimSpace(transcriptCase), "\n> ")
			t.Run(strings.TrimSuffix(filepath.Base(path), ".txt")+"/"+steps[0], func(t *testing.T) { playTranscript(t, steps[1:]) })
		}
	}
}

func playTranscript(t *testing.T, steps []string) {
	now := time.Now()
	ks, err := object.NewKeyspace(object.WithClock(func() time.Time { return now }))
	require.NoError(t, err)
	defer ks.Close()
	session := command.NewSession(ks)
	defer session.Close()

	require.NotEmpty(t, steps)
	for _, step := range steps {
		line, want, _ := strings.Cut(step, "\n")
		args, err := sds.SplitArgs(line)
		require.NoError(t, err)
		assert.Equal(t, want, replytext.Format(session.Do(t.Context(), args...), replytext.Options{}), "> %s", line)
	}
}
