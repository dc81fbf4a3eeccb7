// Package resp reads and writes the Redis protocol, versions 2 and 3.
//
// Everything on the wire is a type byte, a line, and perhaps a payload. A
// request is an array of bulk strings, or one line as a person would type it:
//
//	*2\r\n $3\r\nGET\r\n $1\r\nk\r\n        GET k\r\n
//
// A server reads requests with a [RequestReader] and answers with a [Writer].
// A client sends [AppendRequest] and reads the answer with [ReadValue].
//
// Neither reader believes a declared length: memory grows only as the bytes
// arrive.
package resp
