package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestExploreServesOnLoopbackUntilInterrupted(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	output, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		defer stdout.Close()
		status <- run(ctx, []string{"explore"}, stdout, io.Discard)
	}()
	banner, err := bufio.NewReader(output).ReadString('\n')
	require.NoError(t, err)

	response, err := http.Get(regexp.MustCompile(`http://127\.0\.0\.1:\d+/`).FindString(banner))
	require.NoError(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.Contains(t, string(page), "<title>Marrow explorer</title>")
	interrupt()
	assert.Zero(t, <-status)
}

func TestExploreRefusesAFileThatIsNotRDB(t *testing.T) {
	status, stdout, stderr := runWithInput(t, "", "explore", writeScript(t, "SET greeting hello"))
	assert.Equal(t, exitFailure, status)
	assert.Empty(t, stdout)
	assert.Contains(t, stderr, "notes.redis: cannot load the file")
}
