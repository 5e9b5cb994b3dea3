package main

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"math/big"
	"net"
	"net/netip"
	"os"
	"time"

	"github.com/quic-go/quic-go"
)

const (
	downloadSize = 20 << 20
	// downloadTime ends a download that is too slow to wait for.
	downloadTime = 15 * time.Second
)

// quicTable times a download by quic-go, at 5% loss each way and a round trip of 50 ms.
func quicTable() {
	const loss, delay = 0.05, 25 * time.Millisecond
	serverTLS, clientTLS := newTLS()
	conn := listen()
	defer func() { check(conn.Close()) }()
	listener := must(quic.Listen(conn, serverTLS, nil))
	defer func() { check(listener.Close()) }()
	go serveDownloads(listener)

	fmt.Println("| Path | MB/s | Times as fast |\n|---|---|---|")
	direct := newRelay(addressOf(conn), loss, delay)
	base := download(addressOf(direct.front), clientTLS)
	direct.close()
	fmt.Printf("| No tunnel | %.2f | 1.0 |\n", base/1e6)
	for _, p := range []product{tricode("3/4"), tricode("auto")} {
		r := newRig(p, addressOf(conn), loss, delay)
		speed := download(r.entry, clientTLS)
		r.close()
		fmt.Printf("| %s | %.2f | %.1f |\n", p.name, speed/1e6, speed/base)
	}
}

// newTLS returns the settings of a server with a new certificate, and of a client that trusts it.
func newTLS() (server, client *tls.Config) {
	const name = "localhost"
	public, private, err := ed25519.GenerateKey(nil)
	check(err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), DNSNames: []string{name}, NotAfter: time.Now().Add(time.Hour)}
	der := must(x509.CreateCertificate(rand.Reader, template, template, public, private))
	roots := x509.NewCertPool()
	roots.AddCert(must(x509.ParseCertificate(der)))
	protocols := []string{"download"}
	server = &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: private}}, NextProtos: protocols}
	return server, &tls.Config{RootCAs: roots, ServerName: name, NextProtos: protocols}
}

func serveDownloads(listener *quic.Listener) {
	for {
		conn, err := listener.Accept(context.Background())
		if err != nil {
			return
		}
		go func() {
			// The client reports any failure.
			if stream, err := conn.OpenUniStream(); err == nil {
				_, _ = stream.Write(make([]byte, downloadSize))
				_ = stream.Close()
			}
		}()
	}
}

// download returns the bytes a second of one download, its handshake included.
func download(from netip.AddrPort, config *tls.Config) float64 {
	start := time.Now()
	ctx, cancel := context.WithTimeout(context.Background(), downloadTime)
	defer cancel()
	socket := listen()
	defer func() { check(socket.Close()) }()
	conn := must(quic.Dial(ctx, socket, net.UDPAddrFromAddrPort(from), config, nil))
	defer func() { check(conn.CloseWithError(0, "")) }()
	stream := must(conn.AcceptUniStream(ctx))
	check(stream.SetReadDeadline(start.Add(downloadTime)))
	size, err := io.Copy(io.Discard, stream)
	if !errors.Is(err, os.ErrDeadlineExceeded) {
		check(err)
	}
	return float64(size) / time.Since(start).Seconds()
}
