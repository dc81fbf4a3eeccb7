package workload

import (
	"context"
	"os"
	"path/filepath"

	"github.com/marrow/marrow/bench/harness"
	"github.com/marrow/marrow/object"
)

func save(t *harness.Trial, ks *object.Keyspace) (path string) {
	f := must(os.Create(filepath.Join(t.Dir, "dump.rdb")))
	check(ks.SaveRDB(context.Background(), f))
	check(f.Close())
	return f.Name()
}

// spotChecks is how many items are read back, where reading is not what is measured.
const spotChecks = 1000
