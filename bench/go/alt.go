// Nanoseconds for one select over eight channels, each with a sender that never rests.
package main

import (
	"fmt"
	"time"
)

const each = 200_000

func main() {
	start := time.Now()
	var in [8]chan int
	for index := range in {
		in[index] = make(chan int)
		go func(out chan<- int) {
			for i := 0; i < each; i++ {
				out <- 1
			}
		}(in[index])
	}
	sum := 0
	for i := 0; i < 8*each; i++ {
		select {
		case value := <-in[0]:
			sum += value
		case value := <-in[1]:
			sum += value
		case value := <-in[2]:
			sum += value
		case value := <-in[3]:
			sum += value
		case value := <-in[4]:
			sum += value
		case value := <-in[5]:
			sum += value
		case value := <-in[6]:
			sum += value
		case value := <-in[7]:
			sum += value
		}
	}
	if sum != 8*each {
		panic("miscounted")
	}
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/(8*each))
}
