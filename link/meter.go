package link

import "time"

const (
	// minLag and maxLag bound how many later datagrams must come before a missing one counts as lost.
	minLag = 8
	maxLag = windowSize / 2
	// maxGap is the most losses in a row that are counted.
	maxGap = 1 << 16

	// A report is due after reportDatagrams, but not within reportInterval of the
	// last. In sparse traffic it is due after reportTimeout, as a sign of life.
	reportDatagrams = 48
	reportInterval  = 50 * time.Millisecond
	reportTimeout   = 20 * time.Second
)

// A meter finds which of a peer's datagrams were lost, from the gaps in their
// counters. It judges each some way behind the newest, so as not to take
// reordering for loss.
type meter struct {
	session *session

	started  bool
	total    report // its position is the next counter to judge
	lag      int64
	sweptEnd int64 // the end of the replay window at the last sweep

	reported     uint64 // the position of the last report
	reportedTime instant
	// arrivedInARow counts up to the last datagram judged. A loss that ends a clean run is urgent news.
	arrivedInARow int
	urgent        bool
}

// note is told of a fresh datagram, before the replay window is.
func (m *meter) note(now instant, counter int64) {
	if !m.started {
		m.started = true
		m.total.position = uint64(counter)
		m.reported = m.total.position
		m.reportedTime = now
		m.lag = minLag
	}
	if counter < int64(m.total.position) {
		// It was judged too early.
		m.lag = min(max(m.lag, 2*(m.session.seen.end-counter)), maxLag)
	}
	m.judge(counter - m.lag)
}

// judge settles the fate of the datagrams before end.
func (m *meter) judge(end int64) {
	s := m.session
	for counter := max(int64(m.total.position), end-maxGap); counter < end; counter++ {
		lost := !s.seen.has(counter)
		newBurst := lost && (m.arrivedInARow > 0 || m.total.lost == 0)
		if lost {
			m.total.lost++
			m.urgent = m.urgent || m.arrivedInARow >= cleanRun
			m.arrivedInARow = 0
		} else {
			m.arrivedInARow++
		}
		if newBurst {
			m.total.bursts++
		}
		m.total.position = uint64(counter + 1)
		s.conn.observe(s, lost, newBurst)
	}
}

// sweep judges the datagrams that were missing a whole sweep ago, and lets the lag shrink again.
func (m *meter) sweep() {
	if m.started {
		m.judge(m.sweptEnd)
		m.sweptEnd = m.session.seen.end
		m.lag = max(m.lag-m.lag/32, minLag)
	}
}

// takeReport returns a report if one is due.
func (m *meter) takeReport(now instant) (report, bool) {
	age := now - m.reportedTime
	enough := m.urgent || m.total.position-m.reported >= reportDatagrams
	if age < reportTimeout && (age < reportInterval || !enough) {
		return report{}, false
	}
	m.urgent = false
	m.reported = m.total.position
	m.reportedTime = now
	return m.total, true
}

// A sample counts datagrams, their losses, and the runs of those. The counts are
// not whole, because old ones fade.
type sample struct {
	count, lost, bursts float64
}

func (s *sample) add(other sample) {
	s.count += other.count
	s.lost += other.lost
	s.bursts += other.bursts
}

// fadeTo scales the sample down to at most the given count.
func (s *sample) fadeTo(count float64) {
	if s.count > count {
		scale := count / s.count
		*s = sample{count: count, lost: s.lost * scale, bursts: s.bursts * scale}
	}
}

func (s sample) loss() float64 { return s.lost / max(s.count, 1) }
