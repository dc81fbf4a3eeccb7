package load

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/disk/aof"
	"github.com/marrow/marrow/internal/disk/rdb"
	"github.com/marrow/marrow/object"
	"github.com/marrow/marrow/object/command"
)

// A replay runs an append-only file's commands in a keyspace of its own.
type replay struct {
	ctx      context.Context
	ended    context.Context // for a command that would wait, since nobody will come
	keyspace *object.Keyspace
	session  *command.Session
	report   Report
	fromBase bool // the keys came from a file that calls itself a base
	marked   bool // some key has been marked as unsupported
}

// replayInto has run replay some files, and loads the outcome into ks.
func replayInto(ctx context.Context, ks *object.Keyspace, skipUnsupported bool, run func(*replay) error) (Report, error) {
	scratch, err := object.NewKeyspace(object.WithExpiryHeld(), object.WithDatabases(ks.Databases()), object.WithLimits(ks.Limits()))
	if err != nil {
		return Report{}, err
	}
	defer scratch.Close()
	ended, end := context.WithCancel(ctx)
	end()
	r := &replay{ctx: ctx, ended: ended, keyspace: scratch}
	r.session = command.NewEngine(scratch, command.Options{Dialect: command.DialectRedis8}).NewSession()
	defer r.session.Close()

	if err := run(r); err != nil {
		return Report{}, err
	}
	if err := r.settleMarks(skipUnsupported); err != nil {
		return Report{}, err
	}
	return r.report, r.copyTo(ks)
}

// copyTo loads into ks a dump of the replay's keyspace, as it is being written.
func (r *replay) copyTo(ks *object.Keyspace) error {
	dump, w := io.Pipe()
	saved := make(chan struct{})
	go func() {
		defer close(saved)
		w.CloseWithError(r.keyspace.SaveRDB(r.ctx, w))
	}()
	found, err := ks.LoadRDB(r.ctx, dump, object.LoadOptions{})
	dump.Close()
	<-saved
	r.report.Keys, r.report.Expired = found.Keys, found.Expired
	return rdb.Cause(err) // an offset in that dump would mean nothing to the user
}

// file replays one file, which may be gzipped, and may begin with a dump.
func (r *replay) file(file io.Reader) error {
	src := bufio.NewReader(file)
	if start, _ := src.Peek(2); rdb.IsGzip(start) {
		plain, err := rdb.Gunzip(src)
		if err != nil {
			return err
		}
		src = bufio.NewReader(plain)
	}
	commands := aof.NewReader(src, 0)
	switch start, _ := src.Peek(len("VALKEY")); {
	case rdb.BeginsWithHeader(start):
		rest, offset, err := r.preamble(src)
		if err != nil {
			return err
		}
		commands = aof.NewReader(rest, offset)
	case isUTF16(start):
		return errors.New("the file has been saved as UTF-16, but an append-only file counts bytes: save it as UTF-8")
	}
	// Each file is written as if by a new client.
	if err := r.session.Do(r.ctx, "SELECT", "0").Err(); err != nil {
		return err
	}
	return r.commands(commands)
}

func isUTF16(start []byte) bool {
	return slices.ContainsFunc([]string{"\xff\xfe", "\xfe\xff", "*\x00", "\x00*", "#\x00", "\x00#"}, func(prefix string) bool {
		return bytes.HasPrefix(start, []byte(prefix))
	})
}

// preamble loads the dump that src begins with, and returns what follows it and
// where. Only reading a dump finds its end, so it is read once and kept.
func (r *replay) preamble(src io.Reader) (rest io.Reader, offset int64, err error) {
	var (
		kept        bytes.Buffer
		unsupported []rdb.Entry
	)
	in, err := rdb.NewReader(io.TeeReader(src, &kept))
	in.Preamble, in.SizesOnly = true, true
	in.Skipped = func(e *rdb.Entry, _ uint64) {
		unsupported = append(unsupported, *e)
		unsupported[len(unsupported)-1].Key = bytes.Clone(e.Key)
	}
	for err == nil {
		if _, err = in.Next(); err == nil {
			err = r.ctx.Err()
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, 0, err
	}
	found, err := r.keyspace.LoadRDB(r.ctx, io.LimitReader(&kept, in.Offset()), object.LoadOptions{SkipUnsupported: true})
	if inFile, ok := errors.AsType[*rdb.Error](err); ok {
		err = inFile
	}
	if err != nil {
		return nil, 0, err
	}
	r.report.Libraries += found.Libraries
	r.report.Recounted += found.Recounted
	r.fromBase = found.AOFBase
	for i := range unsupported {
		if err := r.markEntry(&unsupported[i]); err != nil {
			return nil, 0, err
		}
	}
	return io.MultiReader(bytes.NewReader(bytes.Clone(kept.Bytes())), src), in.Offset(), nil
}

func (r *replay) commands(in *aof.Reader) error {
	for r.ctx.Err() == nil {
		commands, err := in.Next()
		if errors.Is(err, io.EOF) {
			r.report.Unfinished = in.Unfinished
			return nil
		}
		if err != nil {
			return err
		}
		for _, c := range commands {
			if err := r.run(c); err != nil {
				return fmt.Errorf("offset %d: %s: %w", c.Offset, describe(c), err)
			}
			r.report.Commands++
		}
	}
	return r.ctx.Err()
}

// readsInLogs are the commands that a log may hold though they are not called writes.
var readsInLogs = []string{"SELECT", "PFCOUNT", "PUBLISH", "SPUBLISH", "PING", "EVAL", "EVALSHA", "SCRIPT"}

// run runs one command. Redis logs only those that succeeded, so an error means that
// the keys are not as they were, and ends the replay.
func (r *replay) run(c aof.Command) error {
	if key, feature := unsupportedIn(c); feature != "" {
		return r.mark(r.session.DB(), key, feature)
	}
	if r.leftOut(c) {
		return nil
	}
	info, known := command.Lookup(c.Args...)
	switch {
	case !known:
		return errors.New("this command is not one of Marrow's")
	case !info.Writes && !slices.ContainsFunc(readsInLogs, c.Is):
		return errors.New("this command changes no data, so no server logs it")
	}
	ctx := r.ctx
	if info.Blocks {
		ctx = r.ended
	}
	reply := r.session.Do(ctx, c.Args...)
	if reply.Kind == command.KindError && r.marked {
		return r.retryOnMarked(ctx, c, reply)
	}
	return errorOf(reply)
}

// leftOut reports whether a command is about something other than the keys, and
// counts it if that is a library.
func (r *replay) leftOut(c aof.Command) bool {
	if c.Is("FUNCTION") && len(c.Args) > 1 && strings.EqualFold(c.Args[1], "LOAD") {
		r.report.Libraries++
	}
	return c.Is("FUNCTION") || c.Is("XCFGSET") || isSearchIndex(c)
}

func errorOf(reply command.Reply) error {
	switch {
	case reply.Kind != command.KindError:
		return nil
	case strings.Contains(reply.Text, "DB index is out of range"):
		return fmt.Errorf("%w: the keyspace has too few databases: see WithDatabases", object.ErrOutOfRange)
	}
	return fmt.Errorf("it failed with %.200q", reply.Text)
}

// describe quotes a command's name and first argument, which is most often its key.
func describe(c aof.Command) string {
	if len(c.Args) == 1 {
		return fmt.Sprintf("%.32q", c.Args[0])
	}
	return fmt.Sprintf("%.32q %.200q", c.Args[0], c.Args[1])
}
