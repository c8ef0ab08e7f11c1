package slowlink

import (
	"bytes"
	"io"
	"net"
	"testing"
	"time"
)

func TestDataArrivesWholeAndNoSoonerThanTheLinkAllows(t *testing.T) {
	echo, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = echo.Close() }()
	go func() {
		if conn, err := echo.Accept(); err == nil {
			_, _ = io.Copy(conn, conn)
		}
	}()
	proxy, err := Start(echo.Addr().String(), Link{RoundTrip: 50 * time.Millisecond, BytesPerSecond: 1_000_000})
	if err != nil {
		t.Fatal(err)
	}
	defer proxy.Close()
	conn, err := net.Dial("tcp", proxy.Address())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = conn.Close() }()

	sent := bytes.Repeat([]byte("0123456789"), 10_000)
	got := make([]byte, len(sent))
	began := time.Now()
	go func() { _, _ = conn.Write(sent) }()
	if _, err := io.ReadFull(conn, got); err != nil || !bytes.Equal(got, sent) || time.Since(began) < 150*time.Millisecond {
		t.Errorf("the echo came after %s: %v", time.Since(began), err)
	}
}
