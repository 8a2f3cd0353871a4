// Skynet: a tree with ten children to a node, which sums the numbers of its leaves. The arguments
// are the number of leaves, and "time" or "memory". Prints the nanoseconds for each leaf, or the
// peak of resident memory in MiB.
package main

import (
	"fmt"
	"os"
	"strconv"
	"sync"
	"syscall"
	"time"
)

func skynet(first, leaves int) int {
	if leaves == 1 {
		return first
	}
	var parts [10]int
	var children sync.WaitGroup
	children.Add(len(parts))
	for i := range parts {
		go func(i int) {
			parts[i] = skynet(first+i*(leaves/10), leaves/10)
			children.Done()
		}(i)
	}
	children.Wait()
	sum := 0
	for _, part := range parts {
		sum += part
	}
	return sum
}

func main() {
	leaves, _ := strconv.Atoi(os.Args[1])
	start := time.Now()
	if skynet(0, leaves) != leaves*(leaves-1)/2 {
		panic("miscounted")
	}
	figure := float64(time.Since(start).Nanoseconds()) / float64(leaves)
	if os.Args[2] == "memory" {
		var usage syscall.Rusage
		syscall.Getrusage(syscall.RUSAGE_SELF, &usage)
		figure = float64(usage.Maxrss) / 1024
	}
	fmt.Printf("%.2f\n", figure)
}
