// Nanoseconds to start and join a goroutine, 100 at a time.
package main

import (
	"fmt"
	"sync"
	"time"
)

const (
	batches = 20_000
	batch   = 100
)

func main() {
	start := time.Now()
	var runs [batch]int
	var group sync.WaitGroup
	for i := 0; i < batches; i++ {
		group.Add(batch)
		for index := range runs {
			count := &runs[index]
			go func() {
				*count++
				group.Done()
			}()
		}
		group.Wait()
	}
	for _, count := range runs {
		if count != batches {
			panic("miscounted")
		}
	}
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/(batches*batch))
}
