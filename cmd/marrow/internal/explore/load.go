package explore

import (
	"context"
	"errors"
	"io"
)

func (w *workspace) load(ctx context.Context, name string, r io.Reader) error {
	return errors.ErrUnsupported
}
