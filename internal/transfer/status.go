package transfer

// Status says where the quantity comes from, or why there is none.
func (m *Match) Status() string {
	switch {
	case m.Source == Rescue:
		return "rescued"
	case m.Source == Copy:
		return "copied"
	case m.Code == 1:
		return "transferred"
	case m.shared:
		return "shared_feature"
	case m.Code == refusedUnique:
		return "fragment_mismatch"
	case m.Code == 0 && m.InWindow > 0:
		return "rejected"
	case m.Code == 0:
		return "no_candidate"
	default:
		return "ambiguous"
	}
}

// Agreement compares a transfer with the quant run's own identification.
type Agreement string

// The agreements, in synapter's words.
const (
	Agree         Agreement = "agree"
	Disagree      Agreement = "disagree"
	OnlyTransfer  Agreement = "no_plgs_id"
	OnlyOwn       Agreement = "no_synapter_transfer"
	Neither       Agreement = "no_id_or_transfer"
	SharedFeature Agreement = "multiple_ident_matches"
)

// Agreement compares the transfer with the quant run's identification, whatever the Source of the quantity.
func (m *Match) Agreement() Agreement {
	switch {
	case m.shared:
		return SharedFeature
	case m.Code != 1 && m.Anchor:
		return OnlyOwn
	case m.Code != 1:
		return Neither
	case !m.Anchor:
		return OnlyTransfer
	case m.Matched == m.Right:
		return Agree
	default:
		return Disagree
	}
}
