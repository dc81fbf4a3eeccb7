// Package linearizable tests that every call on a keyspace is atomic.
//
// Several clients make random calls at once, and the harness records when each
// began, when it ended and what it returned. Porcupine then searches for one
// order of the calls, each at some instant within its span, in which a plain
// sequential model gives the same answers.
//
// A checker that is never seen to fail proves little, so the same harness is
// also run on stores that take no lock across the steps of one kind of call, and
// must catch each of them.
package linearizable
