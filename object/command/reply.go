package command

import (
	"strconv"

	"github.com/marrow/marrow/internal/wire/resp"
)

// A Kind is the type of a [Reply].
type Kind uint8

// The kinds of reply. Those from KindDouble on appear only after HELLO 3.
const (
	KindNone      Kind = iota // no reply at all, after CLIENT REPLY OFF or SKIP
	KindNull                  // Redis's nil
	KindStatus                // a short text such as OK
	KindError                 // a text that begins with a code such as ERR
	KindInteger               // a signed 64-bit number
	KindString                // any bytes
	KindArray                 // replies of any kinds
	KindDouble                // a floating-point number, as text
	KindVerbatim              // text to be shown as it is
	KindMap                   // keys and values, alternating
	KindSet                   // replies in no particular order
	KindPush                  // a message, or news of a subscription
	KindBoolean               // from a script: 1 or 0
	KindBigNumber             // from a script: an integer of any size, as text
)

var kindNames = [...]string{"none", "null", "status", "error", "integer", "string", "array", "double", "verbatim", "map", "set", "push", "boolean", "big number"}

// String returns the kind's name in small letters, such as "integer".
func (k Kind) String() string {
	if int(k) < len(kindNames) {
		return kindNames[k]
	}
	return "Kind(" + strconv.Itoa(int(k)) + ")"
}

// A Reply is a command's answer. Its Kind says which other field is set.
type Reply struct {
	_     struct{}
	Kind  Kind
	Text  string  // of a status, error, string, double, big number or verbatim text
	Int   int64   // of an integer or a boolean
	Elems []Reply // of an array, map, set or push
}

// Err returns an [Error] if the reply is one, and otherwise nil. It does not
// look inside an array, such as the reply to EXEC.
func (r Reply) Err() error {
	if r.Kind == KindError {
		return Error(r.Text)
	}
	return nil
}

// An Error is an error reply, in Redis's words.
type Error string

// Error returns the text of the reply.
func (e Error) Error() string { return string(e) }

var replyKinds = map[resp.Kind]Kind{
	resp.Null: KindNull, resp.NullBulk: KindNull, resp.NullArray: KindNull,
	resp.Status: KindStatus, resp.Error: KindError, resp.Integer: KindInteger,
	resp.Bulk: KindString, resp.Array: KindArray, resp.Double: KindDouble,
	resp.Verbatim: KindVerbatim, resp.Map: KindMap, resp.Set: KindSet, resp.Push: KindPush,
	resp.Boolean: KindBoolean, resp.BigNumber: KindBigNumber,
}

func replyOf(v resp.Value) Reply {
	r := Reply{Kind: replyKinds[v.Kind], Text: v.Text, Int: v.Int}
	if len(v.Elems) > 0 {
		r.Elems = make([]Reply, len(v.Elems))
		for i, elem := range v.Elems {
			r.Elems[i] = replyOf(elem)
		}
	}
	return r
}

func errorReply(text string) Reply { return Reply{Kind: KindError, Text: text} }
