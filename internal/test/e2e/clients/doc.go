// Package clients tests that real Redis clients work against Marrow's server,
// and so do the job queues, locks and rate limiters that are built on them.
// docs/clients.md lists them.
package clients
