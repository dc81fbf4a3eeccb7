package object

import (
	"fmt"

	"github.com/marrow/marrow/internal/disk/journal"
)

// An effectLog is where the write path sends its records.
type effectLog interface {
	// Append copies a record. It is called under shard locks, and must be quick.
	Append(record []byte) logPosition
	// Wait returns when the record is as durable as the policy asks.
	Wait(logPosition) error
	// Err returns the failure for which writes must be refused. It may pass.
	// What is appended meanwhile, such as an expiry, is kept until then.
	Err() error
	// Close is called once, when no Append can follow.
	Close() error
}

type logPosition = journal.Position

func persistenceError(cause error) error {
	if cause == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", ErrPersistence, cause)
}
