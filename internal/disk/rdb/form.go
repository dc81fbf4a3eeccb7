package rdb

const (
	// Version is the version written, that of Redis 7.0.
	Version = 10
	// FieldDeadlinesVersion is written instead where a hash field has a deadline.
	// It is that of Redis 7.4.
	FieldDeadlinesVersion = 12
	// MaxVersion is the newest of Redis's versions that is read, that of Redis 8.8.
	MaxVersion = 14
	// ValkeyVersion is that of Valkey 9. Valkey parted from Redis at version 11,
	// and gives its own meanings to the forms and items that were added since.
	ValkeyVersion = 80
	// MaxString is the length of the longest key, string value or element read.
	MaxString = 512 << 20

	magic                = "REDIS"
	valkeyMagic          = "VALKEY"
	headerSize           = 9
	firstChecksumVersion = 5
)

// The bytes that begin an item which is not a key.
const (
	opKeyMetadata   = 243 // in Redis
	opSlotImport    = 243 // in Valkey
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

	// Values of these types can be passed over, but not read.
	TypeArray  Type = "array"
	TypeModule Type = "module"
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

	FormHashValkeyDeadlines   Form = 22
	FormHashDeadlines         Form = 24
	FormHashListpackDeadlines Form = 25
	FormStream4               Form = 26 // with the IDs that idempotent producers have used
	FormStream5               Form = 27 // with the pending entries that no consumer owns
)

// The forms that are known and refused.
const (
	formDraftModule            Form = 6
	formModule                 Form = 7
	formDraftDeadlines         Form = 22 // in Redis
	formDraftListpackDeadlines Form = 23
	formArray                  Form = 28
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
	FormStream4:      {TypeStream, "stream"},
	FormStream5:      {TypeStream, "stream"},

	FormHashValkeyDeadlines:   {TypeHash, "hashtable"},
	FormHashDeadlines:         {TypeHash, "hashtable"},
	FormHashListpackDeadlines: {TypeHash, "listpackex"},

	formArray:  {TypeArray, "array"},
	formModule: {TypeModule, "module"},
}

// Type returns the type of a value in this form, or "" if the form is not known.
func (f Form) Type() Type { return forms[f].of }

// Encoding names the structure that a value in this form was saved from.
func (f Form) Encoding() string { return forms[f].encoding }

// HasFieldDeadlines reports whether the form is a hash's, with a deadline for each field.
func (f Form) HasFieldDeadlines() bool {
	return f == FormHashValkeyDeadlines || f == FormHashDeadlines || f == FormHashListpackDeadlines
}

// portable returns the form to write in place of f for Redis 7.0, which has no
// place for a consumer's time of last success.
func (f Form) portable() Form {
	if f == FormStream3 {
		return FormStream2
	}
	return f
}
