package spectrum

import "slices"

// none stands for no index.
const none = -1

// point is a centroid of a trace.
type point struct {
	Centroid
	frame int32
}

// openTrace is a trace that later centroids may extend.
type openTrace struct {
	// mz and mobility are means that favour strong and recent points, whose summed weight is weight.
	mz               float64
	mobility, weight float32
	lastIntensity    float32
	lastFrame        int32
	// points counts its centroids. From the second on, they are in the buffer with this index.
	points, buffer int32
}

// claim is the best centroid that a frame offers to a trace so far.
type claim struct {
	centroid int32
	cost     float32
}

// tracer chains the centroids of successive frames. It holds only the traces that are still open.
type tracer struct {
	// tolerance is a share of m/z. maxGap is how many frames in a row a trace may miss.
	tolerance float64
	maxGap    int32
	// finished takes the points of each trace that has at least two, in order of time. It must not keep them.
	finished func([]point)

	// open is in order of m/z, and spare is the buffer for its next state.
	open, spare []openTrace
	claims      []claim
	isTaken     []bool
	// buffers hold the points of traces, and unused has the indexes of those that finished traces have left.
	buffers [][]point
	unused  []int32
}

func newTracer(tolPPM float64, maxGap int, finished func([]point)) *tracer {
	return &tracer{tolerance: tolPPM * ppm, maxGap: int32(maxGap), finished: finished}
}

// add extends the traces by one frame, and opens a trace for each centroid that fits none.
func (t *tracer) add(frame int32, centroids []Centroid) {
	t.match(frame, centroids)
	next := t.spare[:0]
	waiting := 0
	for i := range t.open {
		trace := &t.open[i]
		switch claimed := t.claims[i].centroid; {
		case claimed != none:
			t.extend(trace, frame, centroids[claimed])
		case frame-trace.lastFrame > t.maxGap:
			t.finish(trace)
			continue
		}
		for ; waiting < len(centroids) && centroids[waiting].MZ < trace.mz; waiting++ {
			if !t.isTaken[waiting] {
				next = append(next, newTrace(frame, centroids[waiting]))
			}
		}
		next = append(next, *trace)
		// A new point may have moved the trace past a neighbour.
		for j := len(next) - 1; j > 0 && next[j].mz < next[j-1].mz; j-- {
			next[j], next[j-1] = next[j-1], next[j]
		}
	}
	for ; waiting < len(centroids); waiting++ {
		if !t.isTaken[waiting] {
			next = append(next, newTrace(frame, centroids[waiting]))
		}
	}
	t.open, t.spare = next, t.open
}

// match has each centroid claim the trace that suits it best. Of two centroids that claim one trace, the better one gets it.
func (t *tracer) match(frame int32, centroids []Centroid) {
	// mostCandidates bounds the work on a damaged spectrum whose centroids all have one m/z.
	const mostCandidates = 64
	t.claims = slices.Grow(t.claims[:0], len(t.open))[:len(t.open)]
	for i := range t.claims {
		t.claims[i] = claim{centroid: none}
	}
	t.isTaken = slices.Grow(t.isTaken[:0], len(centroids))[:len(centroids)]
	clear(t.isTaken)
	open := t.open
	low := 0
	for i := range centroids {
		c := &centroids[i]
		reach := c.MZ * t.tolerance
		for low < len(open) && open[low].mz < c.MZ-reach {
			low++
		}
		best := none
		var bestCost float32
		for j := low; j < min(len(open), low+mostCandidates) && open[j].mz <= c.MZ+reach; j++ {
			if !sameMobility(c.Mobility, open[j].mobility) {
				continue
			}
			cost := open[j].cost(frame, c, reach)
			isBeaten := t.claims[j].centroid != none && t.claims[j].cost <= cost
			if !isBeaten && (best == none || cost < bestCost) {
				best, bestCost = j, cost
			}
		}
		if best == none {
			continue
		}
		if loser := t.claims[best].centroid; loser != none {
			t.isTaken[loser] = false
		}
		t.claims[best] = claim{int32(i), bestCost}
		t.isTaken[i] = true
	}
}

// cost is low for a centroid near the trace in m/z and in intensity. It favours a trace that is established and was just seen,
// so that a noise peak beside a trace does not take over its centroids.
func (o *openTrace) cost(frame int32, c *Centroid, reach float64) float32 {
	const perMissedFrame, forNewTrace, forOtherIntensity = 0.15, 0.5, 0.6
	distance := float32(c.MZ-o.mz) / float32(reach)
	weaker, stronger := c.Intensity, o.lastIntensity
	if weaker > stronger {
		weaker, stronger = stronger, weaker
	}
	return distance*distance + perMissedFrame*float32(frame-o.lastFrame) + forNewTrace/float32(o.points) - forOtherIntensity*weaker/stronger
}

// newTrace stores no point yet, since most traces of noise never get a second.
func newTrace(frame int32, c Centroid) openTrace {
	return openTrace{mz: c.MZ, mobility: c.Mobility, weight: c.Intensity, lastIntensity: c.Intensity, lastFrame: frame, points: 1}
}

func (t *tracer) extend(trace *openTrace, frame int32, c Centroid) {
	const memory = 0.8
	if trace.points == 1 {
		trace.buffer = t.takeBuffer(point{Centroid{trace.mz, trace.lastIntensity, trace.mobility}, trace.lastFrame})
	}
	trace.weight = memory*trace.weight + c.Intensity
	share := c.Intensity / trace.weight
	trace.mz += float64(share) * (c.MZ - trace.mz)
	trace.mobility += share * (c.Mobility - trace.mobility)
	trace.lastIntensity = c.Intensity
	trace.lastFrame = frame
	t.buffers[trace.buffer] = append(t.buffers[trace.buffer], point{c, frame})
	trace.points++
}

// takeBuffer returns the index of a buffer that holds only a trace's first point.
func (t *tracer) takeBuffer(first point) int32 {
	const usualPoints = 16
	if len(t.unused) == 0 {
		t.unused = append(t.unused, int32(len(t.buffers)))
		t.buffers = append(t.buffers, make([]point, 0, usualPoints))
	}
	index := t.unused[len(t.unused)-1]
	t.unused = t.unused[:len(t.unused)-1]
	t.buffers[index] = append(t.buffers[index][:0], first)
	return index
}

// finish passes a trace on, and frees its buffer.
func (t *tracer) finish(trace *openTrace) {
	if trace.points > 1 {
		t.finished(t.buffers[trace.buffer])
		t.unused = append(t.unused, trace.buffer)
	}
}

// close finishes all traces.
func (t *tracer) close() {
	for i := range t.open {
		t.finish(&t.open[i])
	}
	t.open = t.open[:0]
}
