package spectrum

// These numbers shape the hills and the score. They were chosen on simulated runs of many kinds, and on a few real ones.
const (
	// smoothingShare is the width of a peak over the sigma with which its trace is smoothed.
	smoothingShare = 4.5
	// A valley cuts a trace if both sides rise by the factor leastRise, plus riseSigmas times their noise.
	leastRise  = 1.15
	riseSigmas = 3.0
	// comparedShare is the share of its height above which a seed's shape is compared with other hills.
	comparedShare = 0.2
	// coverReach is how far from an isotope's m/z a hill may be and still hide it, in tolerances.
	coverReach = 3.0
	// systematicShare is the part of the tolerance that averaging over scans does not remove.
	systematicShare = 0.15
	// The shapes of two isotopes differ by usualMisfit, plus misfitPerNoise times their noise. More costs in proportion to misfitWeight.
	usualMisfit    = 0.03
	misfitPerNoise = 0.3
	misfitWeight   = 1.2
	// These are the standard deviation of the logarithm of an isotope's share, and its growth along the pattern.
	patternError           = 0.18
	patternErrorPerIsotope = 0.08
	// An isotope is hidden by a hill that has hiddenShare of its intensity. Needing that excuse costs hiddenCost.
	hiddenShare = 1.0
	hiddenCost  = 0.2
	// A missing isotope costs missingSlope times the logarithm of its intensity over missingFrom limits of detection, up to mostMissing.
	missingSlope = 3.5
	missingFrom  = 1.0
	mostMissing  = 10.0
	// Instruments often lose the heavier isotopes, so one of those costs at most mostMissingHeavier.
	mostMissingHeavier = 5.0
	// crowding is how much more often than elsewhere an unrelated hill lies where an isotope would, since peptides have similar masses.
	crowding = 3.0
	// tellingShare is how many points a hill needs for its shape to count in full, in widths of a peak.
	tellingShare = 0.8
	// On a trace of backgroundWidths or more, a hill is a ripple unless it has backgroundRise times the trace's usual intensity.
	backgroundWidths = 12.0
	backgroundRise   = 2.2
	// leastScore is what an envelope needs to become a feature.
	leastScore = 3.5
	// A hill that has sharedExcess times what an envelope expects of it holds another ion too.
	sharedExcess = 2.0
)
