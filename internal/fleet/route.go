package fleet

import (
	"cmp"
	"context"
	"sync"
	"time"
)

// All messages of a process wait in one line, so a heartbeat waits for the data that was sent before it. A worker
// therefore keeps only as much data under way as the network has shown that it moves in queueingDelay.
const (
	firstUploadBytes   = 128 << 10
	firstDownloadBytes = 64 << 10
	leastBytesUnderWay = 4 << 10
	mostBytesUnderWay  = 16 << 20
	// growth bounds what one answer can prove, since a thin link may let a short burst through at full speed.
	growth = 8
)

// Route is what a worker has learnt of the network between itself and one dispatcher. The zero value is ready.
type Route struct {
	// turn lets uploads that wait for room go first come, first served.
	turn sync.Mutex

	mu        sync.Mutex
	roundTrip time.Duration // the shortest so far
	peerPage  int           // the largest page that the dispatcher's server takes, or 0 until it has said

	uploadLimit, uploading int           // bytes
	room                   chan struct{} // if not nil, is closed when an upload ends

	downloadLimit int // bytes
	downloads     int // requests under way
}

// RoundTrip is the least time that an answer has taken, or 0 before the first.
func (r *Route) RoundTrip() time.Duration {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.roundTrip
}

// recordAnswer notes the time of an answer, and the page size that it gave.
func (r *Route) recordAnswer(took time.Duration, peerPage int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.roundTrip = min(took, cmp.Or(r.roundTrip, took))
	r.peerPage = max(peerPage, leastPage)
}

// adjusted returns the new limit on the bytes under way, after so many have needed so long.
func adjusted(limit, bytes int, took time.Duration) int {
	fitting := float64(bytes) * min(growth, queueingDelay.Seconds()/took.Seconds())
	if took > queueingDelay {
		return max(leastBytesUnderWay, min(limit, int(fitting)))
	}
	return min(mostBytesUnderWay, max(limit, int(fitting)))
}

// beginUpload waits until some of the wanted bytes may be sent in one message, and says how many.
// The caller calls end when the answer has come or is given up.
func (r *Route) beginUpload(ctx context.Context, wanted int) (size int, end func(answered bool), err error) {
	if wanted == 0 {
		return 0, func(bool) {}, nil
	}
	r.turn.Lock()
	defer r.turn.Unlock()
	for {
		size, underWay, room := r.reserveUpload(wanted)
		if room == nil {
			return size, r.timeUpload(size, underWay), nil
		}
		select {
		case <-room:
		case <-ctx.Done():
			return 0, nil, context.Cause(ctx)
		}
	}
}

// reserveUpload returns the size of a page and the bytes that are under way with it, or else a channel to wait on.
func (r *Route) reserveUpload(wanted int) (size, underWay int, room <-chan struct{}) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.uploadLimit = cmp.Or(r.uploadLimit, firstUploadBytes)
	size = min(wanted, r.uploadLimit/2, cmp.Or(r.peerPage, wanted))
	if r.uploading+size > r.uploadLimit {
		r.room = make(chan struct{})
		return 0, 0, r.room
	}
	r.uploading += size
	return size, r.uploading, nil
}

// timeUpload returns the function that ends an upload. A page that is lost ends by itself, or it would block all others.
func (r *Route) timeUpload(size, underWay int) (end func(answered bool)) {
	began := time.Now()
	timeout := time.AfterFunc(requestTimeout, func() { r.endUpload(size, underWay, requestTimeout, false) })
	return func(answered bool) {
		if timeout.Stop() {
			r.endUpload(size, underWay, time.Since(began), answered)
		}
	}
}

func (r *Route) endUpload(size, underWay int, took time.Duration, answered bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.uploading -= size
	if answered || took > queueingDelay {
		r.uploadLimit = adjusted(r.uploadLimit, underWay, took)
	}
	if r.room != nil {
		close(r.room)
		r.room = nil
	}
}

// beginDownload says how large a page a request may ask for. It never waits, since most answers are far smaller than that.
// The caller calls end with the bytes that came.
func (r *Route) beginDownload() (size int, end func(bytes int)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.downloadLimit = cmp.Or(r.downloadLimit, firstDownloadBytes)
	r.downloads++
	sharers := r.downloads
	began := time.Now()
	return r.downloadLimit / (sharers + 1), func(bytes int) {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.downloads--
		if took := time.Since(began); bytes > 0 || took > queueingDelay {
			r.downloadLimit = adjusted(r.downloadLimit, bytes*sharers, took)
		}
	}
}
