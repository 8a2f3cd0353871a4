// Nanoseconds for a round trip over two unbuffered channels. Go is free to keep both goroutines
// on one thread, which tryst's program is not.
package main

import (
	"fmt"
	"time"
)

const trips = 1_000_000

func main() {
	start := time.Now()
	out, back := make(chan int), make(chan int)
	go func() {
		for i := 0; i < trips; i++ {
			back <- <-out
		}
	}()
	for i := 0; i < trips; i++ {
		out <- i
		if <-back != i {
			panic("miscounted")
		}
	}
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/trips)
}
