package spectrum

import "math"

// apexTime places a hill's apex between its frames.
func (m *hillMap) apexTime(h *hill) float64 {
	time := m.times[h.apex]
	if h.apex == h.traceFirst || h.apex == h.traceLast {
		return time
	}
	top := h.offset + h.apex
	offset := gaussianVertex(m.smoothed[top-1], m.smoothed[top], m.smoothed[top+1])
	if offset < 0 {
		return time + offset*(time-m.times[h.apex-1])
	}
	return time + offset*(m.times[h.apex+1]-time)
}

// timeOf returns the time of a frame, or of the series' nearest if there is no such frame.
func (m *hillMap) timeOf(frame int32) float64 { return m.times[clamp(int(frame), 0, len(m.times)-1)] }

// bounds returns the times of the frames just outside a hill. The ion appeared after the one, and was gone by the other.
func (m *hillMap) bounds(h *hill) (startMin, endMin float64) {
	return m.timeOf(h.first - 1), m.timeOf(h.last + 1)
}

// area integrates a seed over seconds. Where its trace sinks below the limit of detection, the tail that
// a Gaussian would have from there is added. Without that, faint ions would come out too low against strong ones.
func (m *hillMap) area(s *seed) float64 {
	var minutes float64
	for frame := s.first; frame <= s.last; frame++ {
		minutes += float64(m.raw[s.offset+frame]) * (m.timeOf(frame+1) - m.timeOf(frame-1)) / 2
	}
	var lost float64
	if s.first == s.traceFirst && s.first > 0 {
		lost += tailShare(min(s.limit, float64(m.raw[s.offset+s.first])) / s.amplitude)
	}
	if s.last == s.traceLast && int(s.last) < len(m.times)-1 {
		lost += tailShare(min(s.limit, float64(m.raw[s.offset+s.last])) / s.amplitude)
	}
	return 60 * minutes / (1 - lost)
}

// tailShare returns the share of a Gaussian's area that lies, on one side, below some share of its height.
func tailShare(level float64) float64 {
	const highest = 0.6
	return math.Erfc(math.Sqrt(-math.Log(min(level, highest)))) / 2
}
