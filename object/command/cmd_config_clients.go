package command

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/marrow/marrow/internal/base/decimal"
	"github.com/marrow/marrow/internal/base/memsize"
	"github.com/marrow/marrow/internal/wire/serverconn"
)

// clientConfig is the part of a config that bounds what is held for clients.
type clientConfig struct {
	output         outputLimits
	maxTrackedKeys int64
}

// outputLimits are client-output-buffer-limit. No client is a replica, so that
// class is only kept to be shown.
type outputLimits struct{ normal, replica, pubSub serverconn.OutputLimit }

var defaultOutputLimits = outputLimits{
	replica: serverconn.OutputLimit{Hard: 256 << 20, Soft: 64 << 20, SoftSeconds: 60},
	pubSub:  serverconn.OutputLimit{Hard: 32 << 20, Soft: 8 << 20, SoftSeconds: 60},
}

var clientSettings = []setting{
	{"client-output-buffer-limit", getOutputLimits, setOutputLimits},
	numberSetting("tracking-table-max-keys", parsePlain, 0, math.MaxInt64, func(c *config) *int64 { return &c.maxTrackedKeys }),
}

func (e *Engine) loadClientConfig() clientConfig {
	return clientConfig{*e.outputLimits.Load(), e.tracker.maxKeys.Load()}
}

func (e *Engine) applyClientConfig(old, cfg clientConfig) {
	if cfg.output != old.output {
		e.outputLimits.Store(&cfg.output)
		for _, s := range e.allSessions() {
			s.limitSubscription()
		}
	}
	if cfg.maxTrackedKeys != old.maxTrackedKeys {
		e.tracker.maxKeys.Store(cfg.maxTrackedKeys)
		e.tracker.Trim(cfg.maxTrackedKeys)
	}
}

func getOutputLimits(c *config) string {
	format := func(class string, l serverconn.OutputLimit) string {
		return fmt.Sprint(class, " ", l.Hard, l.Soft, l.SoftSeconds)
	}
	return format("normal", c.output.normal) + format(" slave", c.output.replica) + format(" pubsub", c.output.pubSub)
}

//nolint:staticcheck // the errors are Redis's words
func setOutputLimits(c *config, text string) error {
	var words []string
	if text != "" {
		words = strings.Split(text, " ")
	}
	if len(words)%4 != 0 {
		return errors.New("Wrong number of arguments in buffer limit configuration.")
	}
	classes := map[string]*serverconn.OutputLimit{
		"NORMAL": &c.output.normal, "SLAVE": &c.output.replica, "REPLICA": &c.output.replica, "PUBSUB": &c.output.pubSub,
	}
	for fields := range slices.Chunk(words, 4) {
		limit := classes[upper(fields[0])]
		if limit == nil {
			return errors.New("Invalid client class specified in buffer limit configuration.")
		}
		hard, hardOK := memsize.Parse(fields[1])
		soft, softOK := memsize.Parse(fields[2])
		seconds, secondsOK := decimal.ParseInt(fields[3])
		if !hardOK || !softOK || !secondsOK || seconds < 0 {
			return errors.New("Error in hard, soft or soft_seconds setting in buffer limit configuration.")
		}
		*limit = serverconn.OutputLimit{Hard: hard, Soft: soft, SoftSeconds: seconds}
	}
	return nil
}
