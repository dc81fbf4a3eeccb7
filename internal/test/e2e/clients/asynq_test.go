package clients

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/hibiken/asynq"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/marrow/marrow/internal/test/redistest"
)

// startWorker runs a handler until it is shut down. Only its logging is not the default.
func startWorker(t *testing.T, addr string, handle asynq.HandlerFunc) *asynq.Server {
	worker := asynq.NewServer(asynq.RedisClientOpt{Addr: addr}, asynq.Config{LogLevel: asynq.ErrorLevel})
	require.NoError(t, worker.Start(handle))
	return worker
}

func TestAsynq(t *testing.T) {
	onRedisThenMarrow(t, redistest.Redis7, func(t *testing.T, ctx context.Context, addr string) {
		client, inspector := asynq.NewClient(asynq.RedisClientOpt{Addr: addr}), asynq.NewInspector(asynq.RedisClientOpt{Addr: addr})
		defer client.Close()
		defer inspector.Close()
		enqueue := func(kind string, options ...asynq.Option) string {
			info, err := client.EnqueueContext(ctx, asynq.NewTask(kind, []byte("\x00\xff"+kind)), options...)
			require.NoError(t, err)
			return info.ID
		}
		reaches := func(id string, state asynq.TaskState) (info *asynq.TaskInfo) {
			eventually(t, func() bool {
				info, _ = inspector.GetTaskInfo("default", id)
				return info != nil && info.State == state
			})
			return info
		}
		kept := asynq.Retention(time.Hour)
		mail, later := enqueue("mail", kept, asynq.Unique(time.Hour)), enqueue("later", kept, asynq.ProcessIn(time.Hour))
		flaky, hopeless, endless := enqueue("flaky", kept), enqueue("hopeless"), enqueue("endless", asynq.MaxRetry(0))
		_, err := client.Enqueue(asynq.NewTask("mail", []byte("\x00\xffmail")), asynq.Unique(time.Hour))
		assert.ErrorIs(t, err, asynq.ErrDuplicateTask)

		worker := startWorker(t, addr, func(ctx context.Context, task *asynq.Task) error {
			switch retried, _ := asynq.GetRetryCount(ctx); {
			case task.Type() == "flaky" && retried == 0:
				return errors.New("try again")
			case task.Type() == "hopeless":
				return asynq.SkipRetry
			case task.Type() == "endless":
				<-ctx.Done()
				return ctx.Err()
			}
			_, err := task.ResultWriter().Write(task.Payload())
			return err
		})
		defer worker.Shutdown()
		assert.Equal(t, "\x00\xffmail", string(reaches(mail, asynq.TaskStateCompleted).Result))
		assert.Equal(t, "try again", reaches(flaky, asynq.TaskStateRetry).LastErr)
		reaches(hopeless, asynq.TaskStateArchived)
		reaches(later, asynq.TaskStateScheduled)
		reaches(endless, asynq.TaskStateActive)

		require.NoError(t, inspector.RunTask("default", later))
		retried, err := inspector.RunAllRetryTasks("default")
		require.NoError(t, err)
		assert.Equal(t, 1, retried)
		eventually(t, func() bool { // the worker may not have subscribed yet
			info, _ := inspector.GetTaskInfo("default", endless)
			return inspector.CancelProcessing(endless) == nil && info != nil && info.State == asynq.TaskStateArchived
		})
		reaches(later, asynq.TaskStateCompleted)
		reaches(flaky, asynq.TaskStateCompleted)

		queue, err := inspector.GetQueueInfo("default")
		require.NoError(t, err)
		assert.Equal(t, []int{3, 2, 6, 3}, []int{queue.Completed, queue.Archived, queue.ProcessedTotal, queue.FailedTotal})
		assert.Positive(t, queue.MemoryUsage)
		servers, err := inspector.Servers()
		require.NoError(t, err)
		assert.Len(t, servers, 1)
	})
}
