// Nanoseconds for each round trip of 64 bytes through an echo server on loopback. The argument is
// the number of connections. Each end of each connection is a goroutine.
package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"sync"
	"time"
)

const trips = 200_000

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func serve(peer net.Conn) {
	var bytes [64]byte
	for {
		count, err := peer.Read(bytes[:])
		if err != nil {
			return
		}
		peer.Write(bytes[:count])
	}
}

func call(peer net.Conn, times int) {
	var sent, back [64]byte
	for i := 0; i < times; i++ {
		sent[0] = byte(i)
		peer.Write(sent[:])
		io.ReadFull(peer, back[:])
		if back != sent {
			panic("the echo differs")
		}
	}
	peer.Close()
}

func main() {
	count, err := strconv.Atoi(os.Args[1])
	check(err)
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	check(err)
	clients, servers := make([]net.Conn, count), make([]net.Conn, count)
	for i := range clients {
		clients[i], err = net.Dial("tcp4", listener.Addr().String())
		check(err)
		servers[i], err = listener.Accept()
		check(err)
	}
	start := time.Now()
	var ends sync.WaitGroup
	ends.Add(2 * count)
	for i := range clients {
		go func(i int) { serve(servers[i]); ends.Done() }(i)
		go func(i int) { call(clients[i], trips/count); ends.Done() }(i)
	}
	ends.Wait()
	fmt.Printf("%.2f\n", float64(time.Since(start).Nanoseconds())/float64(trips/count*count))
}
