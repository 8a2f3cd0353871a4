// KiB of resident memory for each goroutine, with its channel, in a ring of a million. The token
// makes two laps, so all are alive at the end of the first.
package main

import (
	"fmt"
	"syscall"
)

const (
	size = 1_000_000
	laps = 2
)

func relay(in <-chan int, out chan<- int) {
	for lap := 0; lap < laps; lap++ {
		out <- <-in + 1
	}
}

func main() {
	first := make(chan int)
	last := first
	for index := 0; index < size; index++ {
		next := make(chan int)
		go relay(last, next)
		last = next
	}
	token := 0
	for lap := 0; lap < laps; lap++ {
		first <- token
		token = <-last
	}
	if token != laps*size {
		panic("miscounted")
	}
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	fmt.Printf("%.2f\n", float64(usage.Maxrss)/size)
}
