// Package aof reads Redis's append-only files: the commands that a server logged,
// and the manifest that says which files hold them.
//
// A command is written as a client would send it, and a line that begins with #
// is a note, such as a timestamp:
//
//	#TS:1798054031\r\n   *2\r\n  $3\r\n DEL\r\n  $1\r\n k\r\n
//
// Before Redis 7.0 there was one file, which may begin with an RDB file, its
// preamble. Since then there is a directory with a base file, which holds the data
// as it was at the last rewrite, and incremental files of the commands since.
//
// Marrow's own log is another format: see package journal.
package aof
