// The Go form of framework/worker.ts and framework/load.ts: one command a line on stdin, one answer a line on stdout.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"
)

// One kind of call. It compares the reply with the request only if told to.
type caller func(check bool) error

type command struct {
	ID      int
	Command string
	Args    []json.RawMessage
}

var current caller

func main() {
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for {
		var next command
		if in.Decode(&next) != nil {
			return
		}
		result, err := run(next)
		answer := map[string]any{"id": next.ID, "result": result}
		if err != nil {
			answer["error"] = err.Error()
		}
		if out.Encode(answer) != nil {
			return
		}
	}
}

func run(c command) (result any, err error) {
	switch c.Command {
	case "serve":
		return serve()
	case "connect":
		current, err = connect(string(c.Args[0]), c.Args[1])
	case "connectStream":
		current, err = connectStream(string(c.Args[0]), c.Args[1])
	case "load":
		var inFlight int
		var durationMs float64
		if err = errors.Join(json.Unmarshal(c.Args[0], &inFlight), json.Unmarshal(c.Args[1], &durationMs)); err == nil {
			return load(inFlight, time.Duration(durationMs*float64(time.Millisecond)))
		}
	case "cpuUs":
		var usage syscall.Rusage
		err = syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		result = (usage.Utime.Nano() + usage.Stime.Nano()) / 1000
	default:
		err = fmt.Errorf("there is no command %s", c.Command)
	}
	return result, err
}

// Each call in flight is a goroutine.
func load(inFlight int, duration time.Duration) (any, error) {
	lanes, failures := make([][]time.Duration, inFlight), make([]error, inFlight)
	start := time.Now()
	var group sync.WaitGroup
	for lane := range inFlight {
		group.Go(func() {
			for sent := time.Now(); failures[lane] == nil && (len(lanes[lane]) == 0 || sent.Sub(start) < duration); {
				failures[lane] = current(len(lanes[lane])%1024 == 0)
				now := time.Now()
				lanes[lane] = append(lanes[lane], now.Sub(sent))
				sent = now
			}
		})
	}
	group.Wait()
	seconds := time.Since(start).Seconds()
	latencies := slices.Concat(lanes...)
	slices.Sort(latencies)
	p99Ms := latencies[len(latencies)*99/100].Seconds() * 1000
	return map[string]any{"calls": len(latencies), "seconds": seconds, "p99Ms": p99Ms}, errors.Join(failures...)
}
