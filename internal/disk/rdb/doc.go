// Package rdb reads and writes Redis's snapshot format, and the payloads of DUMP
// and RESTORE. It reads versions 1 to 14 and Valkey's 80. It writes version 10,
// or 12 for a hash whose fields have deadlines.
//
// A file is a header, a run of items that each begin with one telling byte, and
// a checksum. This one holds the key "k", with the value "v", in database 0:
//
//	"REDIS0010"   fe 00      00      01 6b   01 76   ff    8 bytes
//	header        database   form    key     value   end   CRC-64
//
// The [Form] says how the value is laid out. A plain form is a count and then
// that many strings; a packed form is one string that holds a ziplist, a
// listpack, an intset or a zipmap. A [Reader] hides the difference.
//
// Nothing here allocates on the word of a length or a count. Buffers grow as
// bytes arrive, so a short file cannot ask for much memory.
package rdb
