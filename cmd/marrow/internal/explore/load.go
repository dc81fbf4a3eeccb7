package explore

import (
	"context"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/marrow/marrow/cmd/marrow/internal/lang"
	"github.com/marrow/marrow/object"
)

// load merges an RDB file into the keyspace, as one step. A bad file changes nothing.
func (w *workspace) load(ctx context.Context, name string, r io.Reader) error {
	report, err := w.session.Keyspace().LoadRDB(ctx, r, object.LoadOptions{Mode: object.LoadMerge})
	if err != nil {
		return fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "marrow: "))
	}
	// The page's client may be in a transaction, which would only queue a SELECT.
	selected, filled := w.session.DB().Index(), w.filledDatabases()
	w.session.Reconnect()
	if size, _ := w.sizeOf(selected); size == 0 && len(filled) > 0 {
		selected = filled[0]
	}
	w.session.Run(ctx, []string{"SELECT", strconv.Itoa(selected)})

	reply := lang.Say("Loaded %s from RDB version %d.", lang.Keys.Count(report.Keys), report.Version)
	if report.Expired > 0 {
		reply = lang.Join(" ", reply, lang.Say("Left out %d that had expired.", report.Expired))
	}
	if len(filled) > 1 || selected != 0 {
		reply = lang.Join(" ", reply, lang.Say("This is database %d. Those with keys are %v; SELECT chooses one.", selected, filled))
	}
	w.record(&step{
		line:    "open " + name,
		reply:   reply.In(w.session.Language()),
		comment: lang.Say("Each value has the encoding that the present limits pick, which may not be the one that it was saved in."),
	}, nil)
	return nil
}

// filledDatabases returns the numbers of the databases that have keys.
func (w *workspace) filledDatabases() (filled []int) {
	for n := 0; ; n++ {
		size, err := w.sizeOf(n)
		if err != nil {
			return filled
		}
		if size > 0 {
			filled = append(filled, n)
		}
	}
}

func (w *workspace) sizeOf(database int) (int, error) {
	db, err := w.session.Keyspace().Select(database)
	if err != nil {
		return 0, err
	}
	return db.DBSize()
}
