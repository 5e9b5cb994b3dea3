package link_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"os/signal"
	"time"

	"github.com/tricode-fec/tricode/link"
)

func Example() {
	config := link.Config{Key: link.NewKey()}
	open := func() *link.Conn {
		udp, err := net.ListenPacket("udp", "127.0.0.1:0")
		if err != nil {
			log.Fatal(err)
		}
		conn, err := link.New(udp, config)
		if err != nil {
			log.Fatal(err)
		}
		return conn
	}
	client, server := open(), open()
	defer func() { _ = client.Close() }()
	defer func() { _ = server.Close() }()

	if _, err := client.WriteTo([]byte("hello"), server.LocalAddr()); err != nil {
		panic(err)
	}
	_ = server.SetReadDeadline(time.Now().Add(time.Minute))
	buffer := make([]byte, link.MaxPayload)
	n, _, err := server.ReadFrom(buffer)
	fmt.Println(string(buffer[:n]), err)
	// Output: hello <nil>
}

// This is what "tricode tunnel server" does.
func ExampleServe() {
	text, err := os.ReadFile("tunnel.key")
	if err != nil {
		log.Fatal(err)
	}
	var config link.Config
	if err := config.Key.UnmarshalText(text); err != nil {
		log.Fatal(err)
	}
	udp, err := net.ListenPacket("udp", ":4500")
	if err != nil {
		log.Fatal(err)
	}
	conn, err := link.New(udp, config)
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = conn.Close() }()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := link.Serve(ctx, conn, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 51820}); err != nil {
		log.Print(err)
	}
}
