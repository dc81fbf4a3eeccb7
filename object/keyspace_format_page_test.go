package object_test

import (
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/disk/effect"
	"github.com/marrow/marrow/internal/disk/journal"
	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/internal/test/faultfs"
	"github.com/marrow/marrow/object"
)

// These tests hold the tables in docs/formats.md against stored directories.

func formatsPage() string { return string(succeed(os.ReadFile("../docs/formats.md"))) }

// documentedEffects returns the kinds of each effect's operands, by its code in
// hexadecimal. It leaves out the effects whose description has a certain phrase.
func documentedEffects(without string) map[string][]string {
	effects := map[string][]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `([0-9a-f ]+)` \\|([^|]*)\\|(.*)").FindAllStringSubmatch(formatsPage(), -1) {
		if !strings.Contains(row[3], without) {
			effects[strings.ReplaceAll(row[1], " ", "")] = regexp.MustCompile("`[a-z]+`").FindAllString(row[2], -1)
		}
	}
	return effects
}

var skipOperand = map[string]func(r *effect.Reader){
	"`byte`":  func(r *effect.Reader) { r.Op() },
	"`int`":   func(r *effect.Reader) { r.Int64() },
	"`float`": func(r *effect.Reader) { r.Float() },
	"`text`":  func(r *effect.Reader) { r.Bytes() },
	"`id`":    func(r *effect.Reader) { r.Uint64(); r.Uint64() },
	"`texts`": func(r *effect.Reader) {
		for range r.Uint64() {
			r.Bytes()
		}
	},
}

// requireEffects checks that the logs in files have all these effects, and no others.
func requireEffects(t *testing.T, files map[string][]byte, effects map[string][]string) {
	var records object.RecordCollector
	succeed(journal.Check(faultfs.New(files), &records))
	unseen := maps.Clone(effects)
	for _, record := range records {
		for r := effect.NewReader(record); r.Len() > 0; {
			ops := []byte{r.Op()}
			if ops[0] > effect.OpEdit {
				ops = append(ops, r.Op())
			}
			code := hex.EncodeToString(ops)
			require.Contains(t, effects, code)
			delete(unseen, code)
			for _, kind := range effects[code] {
				skipOperand[kind](r)
			}
			require.NoError(t, r.Err())
		}
	}
	require.Empty(t, unseen)
}

// requireAllOfFormat2 checks that files have every effect and every RDB value type
// that is documented for format 2.
func requireAllOfFormat2(t *testing.T, files map[string][]byte) {
	requireEffects(t, files, documentedEffects("Only format 1"))

	var documented, stored []int
	_, table, _ := strings.Cut(formatsPage(), "| type | RDB value types |")
	table, _, _ = strings.Cut(table, "\n\n")
	for _, number := range regexp.MustCompile(`\d+`).FindAllString(table, -1) {
		documented = append(documented, succeed(strconv.Atoi(number)))
	}
	for r := succeed(rdb.NewReader(bytes.NewReader(files[secondSnapshot]))); ; {
		entry, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		require.NoError(t, err)
		stored = append(stored, int(entry.Form))
	}
	slices.Sort(stored)
	require.ElementsMatch(t, documented, slices.Compact(stored))
}

func TestFormat1HasEveryEffectAsDocumented(t *testing.T) {
	requireEffects(t, filesOf(t, "testdata/format1"), documentedEffects("(format 2)"))
}

func TestFormat2HasEveryEffectAndTypeAsDocumented(t *testing.T) {
	files := filesOf(t, format2Dir)
	requireAllOfFormat2(t, files)
	assert.Len(t, files, 3, "a log that a crash ended, and its successor")
}
