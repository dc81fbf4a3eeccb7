package rdb

import "fmt"

const (
	// Version is the version written, that of Redis 7.0.
	Version = 10
	// MaxVersion is the newest version read, that of Redis 7.4.
	MaxVersion = 12
	// MaxString is the length of the longest key, string value or element read.
	MaxString = 512 << 20

	magic                = "REDIS"
	firstChecksumVersion = 5
)

// The bytes that begin an item which is not a key.
const (
	opSlotInfo      = 244
	opFunction      = 245
	opDraftFunction = 246
	opModuleAux     = 247
	opIdle          = 248
	opFrequency     = 249
	opAux           = 250
	opResizeDB      = 251
	opExpireMs      = 252
	opExpireSeconds = 253
	opSelectDB      = 254
	opEOF           = 255
)

// A Type is what a value is, whatever its form. It is spelled as TYPE replies.
type Type string

// The types.
const (
	TypeString Type = "string"
	TypeList   Type = "list"
	TypeSet    Type = "set"
	TypeZSet   Type = "zset"
	TypeHash   Type = "hash"
	TypeStream Type = "stream"
)

// A Form is the byte before a key, which says how its value is laid out.
type Form byte

// The forms that are read.
const (
	FormString       Form = 0
	FormList         Form = 1
	FormSet          Form = 2
	FormZSetText     Form = 3 // scores in decimal
	FormHash         Form = 4
	FormZSet         Form = 5 // scores in binary
	FormHashZipmap   Form = 9
	FormListZiplist  Form = 10
	FormSetIntset    Form = 11
	FormZSetZiplist  Form = 12
	FormHashZiplist  Form = 13
	FormQuicklist    Form = 14 // of ziplists
	FormStream1      Form = 15
	FormHashListpack Form = 16
	FormZSetListpack Form = 17
	FormQuicklist2   Form = 18 // of listpacks and lone elements
	FormStream2      Form = 19 // with the counts that give a group's lag
	FormSetListpack  Form = 20
	FormStream3      Form = 21 // with each consumer's time of last success
)

// The forms that are known and refused.
const (
	formDraftModule      Form = 6
	formModule           Form = 7
	formFirstFieldExpiry Form = 22
	formLastFieldExpiry  Form = 25
)

var forms = [256]struct {
	of       Type
	encoding string
}{
	FormString:       {TypeString, "string"},
	FormList:         {TypeList, "linkedlist"},
	FormListZiplist:  {TypeList, "ziplist"},
	FormQuicklist:    {TypeList, "quicklist"},
	FormQuicklist2:   {TypeList, "quicklist"},
	FormSet:          {TypeSet, "hashtable"},
	FormSetIntset:    {TypeSet, "intset"},
	FormSetListpack:  {TypeSet, "listpack"},
	FormZSetText:     {TypeZSet, "skiplist"},
	FormZSet:         {TypeZSet, "skiplist"},
	FormZSetZiplist:  {TypeZSet, "ziplist"},
	FormZSetListpack: {TypeZSet, "listpack"},
	FormHash:         {TypeHash, "hashtable"},
	FormHashZipmap:   {TypeHash, "zipmap"},
	FormHashZiplist:  {TypeHash, "ziplist"},
	FormHashListpack: {TypeHash, "listpack"},
	FormStream1:      {TypeStream, "stream"},
	FormStream2:      {TypeStream, "stream"},
	FormStream3:      {TypeStream, "stream"},
}

// Type returns the type of a value in this form, or "" if the form is not read.
func (f Form) Type() Type { return forms[f].of }

// Encoding names the structure that a value in this form was saved from.
func (f Form) Encoding() string { return forms[f].encoding }

// moduleName extracts the nine characters that fill the top of a module's ID.
func moduleName(id uint64) string {
	const alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_"
	var name [9]byte
	for i := range name {
		name[i] = alphabet[id>>(58-6*i)&63]
	}
	return fmt.Sprintf("%q", name[:])
}
