// Nanoseconds for one communication in commstime, whose cycle has four.
package main

import (
	"fmt"
	"time"
)

const cycles = 1_000_000

func main() {
	start := time.Now()
	a, b, c, d := make(chan int), make(chan int), make(chan int), make(chan int)
	go func() { // prefix
		value := 0
		for i := 0; i < cycles; i++ {
			a <- value
			value = <-c
		}
	}()
	go func() { // delta
		for i := 0; i < cycles; i++ {
			value := <-a
			d <- value
			b <- value
		}
	}()
	go func() { // successor
		for i := 0; i < cycles; i++ {
			c <- <-b + 1
		}
	}()
	for i := 0; i < cycles; i++ {
		if <-d != i {
			panic("miscounted")
		}
	}
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/(4*cycles))
}
