package object

import (
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/journal"
)

// OpenOn is Open on any file system.
func OpenOn(dir journal.Dir, opts ...Option) (*Keyspace, error) {
	return openDir(dir, must(configure(opts)))
}

// A KeyState is all that is stored of a key.
type KeyState struct {
	Type     Type
	Encoding Encoding
	Deadline int64
	Contents string
}

// StateOf verifies a keyspace, and describes by "database/key" each key that is
// live at the given time.
func StateOf(t testing.TB, ks *Keyspace, at time.Time) map[string]KeyState {
	t.Helper()
	require.NoError(t, checkKeyspace(ks))
	state := map[string]KeyState{}
	require.NoError(t, ks.read(everything, func(c *call) error {
		for _, sh := range c.held {
			for db, table := range sh.tables {
				if table == nil {
					continue
				}
				for r := range table.records.Entries() {
					if !r.has(flagVolatile) || r.deadline() > at.UnixMilli() {
						state[fmt.Sprintf("%d/%s", db, r.key())] = KeyState{r.typ(), r.encoding(), r.deadline(), storedContents(r)}
					}
				}
			}
		}
		return nil
	}))
	return state
}

func storedContents(r *record) string {
	if r.typ() == TypeString {
		return string(r.bytes())
	}
	var items []string
	switch v := r.box().(type) {
	case *List:
		items = slices.Collect(v.All())
	case *Set:
		items = slices.Sorted(v.All())
	case *Hash:
		for f := range v.fields() {
			items = append(items, f.Name+"="+f.Value)
		}
		slices.Sort(items)
	case *ZSet:
		// The compact encoding stores -0 as 0, so limits decide the sign.
		for m := range v.All() {
			items = append(items, fmt.Sprint(m.Member, "=", m.Score+0))
		}
	case *Stream:
		for m := range v.All() {
			items = append(items, fmt.Sprint(m.ID, m.Fields))
		}
		described := v.toRDB()
		described.Nodes = nil // limits decide how the entries are packed
		items = append(items, fmt.Sprintf("%+v", *described))
	}
	return fmt.Sprintf("%q", items)
}

// A RecordCollector is a journal.Store that only keeps the log's records.
type RecordCollector [][]byte

func (*RecordCollector) Load(io.Reader) (int64, error) { return 0, nil }

func (c *RecordCollector) Apply(record []byte) error {
	*c = append(*c, slices.Clone(record))
	return nil
}
