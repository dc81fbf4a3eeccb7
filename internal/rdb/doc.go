// Package rdb reads and writes Redis's snapshot format and DUMP payloads.
package rdb
