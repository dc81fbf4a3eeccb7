package lang

import "fmt"

// A Noun is something that can be counted.
type Noun struct {
	one, many string
	chinese   string // with its measure word
}

// The nouns.
var (
	Buckets   = Noun{"bucket", "buckets", "个桶"}
	Bytes     = Noun{"byte", "bytes", "字节"}
	Elements  = Noun{"element", "elements", "个元素"}
	Entries   = Noun{"entry", "entries", "个条目"}
	Fields    = Noun{"field", "fields", "个字段"}
	Keys      = Noun{"key", "keys", "个键"}
	Levels    = Noun{"level", "levels", "层"}
	Listpacks = Noun{"listpack", "listpacks", "个 listpack"}
	Members   = Noun{"member", "members", "个成员"}
	Nodes     = Noun{"node", "nodes", "个节点"}
	Opcodes   = Noun{"opcode", "opcodes", "个操作码"}
	Registers = Noun{"register", "registers", "个寄存器"}
)

func (noun Noun) english(n int) string {
	if n == 1 {
		return noun.one
	}
	return noun.many
}

// Count returns n and the noun: "1 entry", "2 entries".
func (noun Noun) Count(n int) Text {
	return Both(fmt.Sprintf("%d %s", n, noun.english(n)), fmt.Sprintf("%d %s", n, noun.chinese))
}

// More describes n things that lie outside a window: "3 more entries".
func (noun Noun) More(n int) Text {
	return Both(fmt.Sprintf("%d more %s", n, noun.english(n)), fmt.Sprintf("另有 %d %s", n, noun.chinese))
}
