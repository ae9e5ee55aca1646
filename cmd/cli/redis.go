package cli

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"simplexlab/cluster/redis"
	"simplexlab/cluster/scenario"
)

// redisFlag is --redis.
type redisFlag struct{ number *int } // nil unless given

func (f *redisFlag) addTo(cmd *cobra.Command) {
	cmd.Flags().Func("redis", "serve the store in the Redis protocol on this `port` of 127.0.0.1; 0 lets the system pick", func(text string) error {
		number, err := strconv.ParseUint(text, 10, 16)
		if err != nil {
			return errors.New("give a port from 1 to 65535, or 0 to let the system pick; the address is always 127.0.0.1")
		}
		f.number = new(int(number))
		return nil
	})
	offer(cmd, "redis")
}

// listen opens the port and says where it is. It returns nil if the flag was not given.
func (a *app) listen(f redisFlag) (*redis.Port, error) {
	if f.number == nil {
		return nil, nil
	}
	port, err := redis.Listen(*f.number)
	if err != nil {
		return nil, fmt.Errorf("--redis: %w", err)
	}
	a.warn("serving the store to Redis clients on %s", port.Addr())
	return port, nil
}

// serveUntilInterrupted lifts the default duration, after which a server would vanish under its clients.
func (a *app) serveUntilInterrupted(plan *scenario.Plan) {
	if plan.Scenario.Settings.Duration == nil {
		plan.Duration = 1000 * time.Hour
		a.warn("ctrl+c ends the run, and prints its summary")
	}
}
