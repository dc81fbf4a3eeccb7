package effect_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/effect"
)

// A recorder is a target that writes down what it is told. An edit of its values has
// one operand: how many elements are left.
type recorder struct {
	entries []string
	empty   map[effect.Key]bool
}

func (d *recorder) note(what ...any) error {
	d.entries = append(d.entries, fmt.Sprintf("%v", what))
	return nil
}

func (d *recorder) Delete(key effect.Key) {
	delete(d.empty, key)
	_ = d.note("delete", key)
}

func (d *recorder) SetText(key effect.Key, encoding byte, text string) error {
	return d.note("text", key, encoding, text)
}
func (d *recorder) SetInt(key effect.Key, n int64)             { _ = d.note("int", key, n) }
func (d *recorder) SetValue(key effect.Key, b []byte) error    { return d.note("value", key, b) }
func (d *recorder) SetDeadline(key effect.Key, at int64) error { return d.note("deadline", key, at) }
func (d *recorder) Copy(from, to effect.Key) error             { return d.note("copy", from, to) }
func (d *recorder) Flush(db int)                               { _ = d.note("flush", db) }
func (d *recorder) Swap(a, b int)                              { _ = d.note("swap", a, b) }
func (d *recorder) IsEmpty(key effect.Key) bool                { return d.empty[key] }

func (d *recorder) Edit(key effect.Key, valueType byte, r *effect.Reader) (bool, error) {
	d.empty[key] = r.Int() == 0
	return d.empty[key], d.note("edit", key, valueType)
}

func replay(record []byte) ([]string, error) {
	d := &recorder{empty: map[effect.Key]bool{}}
	err := effect.Replay(record, d)
	return d.entries, err
}

func on(op byte) *effect.Writer { return new(effect.Writer).On(1, "k", op) }

func TestEachEffectReachesTheTargetWholeOrNotAtAll(t *testing.T) {
	for want, w := range map[string]*effect.Writer{
		"[delete {1 k}]":        on(effect.OpDelete),
		"[text {1 k} 2 v]":      on(effect.OpSetText).Op(2).Text("v"),
		"[int {1 k} -300]":      on(effect.OpSetInt).Int64(-300),
		"[value {1 k} [7 8]]":   on(effect.OpSetValue).Bytes([]byte{7, 8}),
		"[deadline {1 k} 1000]": on(effect.OpDeadline).Int64(1000),
		"[copy {2 from} {1 k}]": on(effect.OpCopy).Int(2).Text("from"),
		"[flush 3]":             new(effect.Writer).Op(effect.OpFlush).Int(3),
		"[swap 4 5]":            new(effect.Writer).Op(effect.OpSwap).Int(4).Int(5),
	} {
		record := w.Record()
		got, err := replay(record)
		require.NoError(t, err, want)
		assert.Equal(t, []string{want}, got)
		for size := range record {
			got, _ := replay(record[:size])
			assert.Empty(t, got, "%d bytes of %s", size, want)
		}
	}
}

func TestRecordsThatMakeNoSense(t *testing.T) {
	emptied := func() *effect.Writer { return on(effect.OpEdit + 1).Int(0) }
	for name, w := range map[string]*effect.Writer{
		"no key":            new(effect.Writer).Op(effect.OpDelete),
		"unknown code":      on(15),
		"no type":           on(effect.OpEdit),
		"cut short":         on(effect.OpSetInt),
		"negative deadline": on(effect.OpDeadline).Int64(-1),
		"negative database": new(effect.Writer).Op(effect.OpFlush).Int(-1),
		"high database":     new(effect.Writer).On(effect.MaxDatabases, "k", effect.OpDelete),
		"left empty":        emptied(),
		"copied empty":      emptied().On(1, "to", effect.OpCopy).Int(1).Text("k").On(1, "k", effect.OpDelete),
		"swapped empty":     emptied().Op(effect.OpSwap).Int(1).Int(2).Op(effect.OpDelete),
	} {
		_, err := replay(w.Record())
		assert.ErrorIs(t, err, effect.ErrBad, name)
	}
	for name, w := range map[string]*effect.Writer{
		"deleted":  emptied().Op(effect.OpDelete),
		"refilled": emptied().Op(effect.OpEdit + 1).Int(1),
	} {
		_, err := replay(w.Record())
		assert.NoError(t, err, name)
	}
}
