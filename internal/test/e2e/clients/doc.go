// Package clients tests that real Redis clients work against Marrow's server:
// go-redis, rueidis, redis-cli and redis-benchmark.
package clients
