package main

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/object"
)

func TestLoginLapses(t *testing.T) {
	var clock fakeClock
	ks, err := object.NewKeyspace(object.WithClock(clock.Now))
	require.NoError(t, err)
	defer ks.Close()
	require.NoError(t, logIn(ks.DB, "f3a9", "user:7"))

	clock.Advance(patience - time.Second)
	ok, err := visit(ks.DB, "f3a9")
	require.NoError(t, err)
	require.True(t, ok)

	clock.Advance(patience + time.Second)
	ok, err = visit(ks.DB, "f3a9")
	require.NoError(t, err)
	require.False(t, ok)
}
