// Nanoseconds for each value streamed through a channel of capacity 1024.
package main

import (
	"fmt"
	"time"
)

const values = 10_000_000

func main() {
	start := time.Now()
	pipe := make(chan int, 1024)
	go func() {
		for i := 0; i < values; i++ {
			pipe <- i
		}
	}()
	for i := 0; i < values; i++ {
		if <-pipe != i {
			panic("miscounted")
		}
	}
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/values)
}
