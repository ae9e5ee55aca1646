package scenario

// VerbHelp describes a verb of the action language.
type VerbHelp struct {
	Verb  Verb
	Usage string
	About string // one line
}

// Verbs describes every verb, in the order of the manual.
func Verbs() []VerbHelp {
	return []VerbHelp{
		{Crash, "crash PARTIES", "stop parties, losing whatever is sent to them"},
		{Restart, "restart PARTIES [amnesia]", "start parties again from their journals, or with none"},
		{Delay, "delay LINKS 300ms", "slow links down by that much; 0 ends it"},
		{Hold, "hold LINKS", "keep messages back until heal"},
		{Drop, "drop LINKS [30%]", "lose every message, or a share of them"},
		{Duplicate, "duplicate LINKS [30%]", "deliver every message twice, or a share of them"},
		{Partition, "partition p1,p2 | p3,p4", "hold the messages that cross from one group to another"},
		{Heal, "heal [LINKS]", "lift link rules and release what they held"},
		{Corrupt, "corrupt PARTIES STRATEGY", "turn parties Byzantine for the rest of the run"},
		{Send, "send p2 KIND VIEW [VALUE] to PARTIES", "make a corrupt party say something"},
		{Put, "put KEY VALUE", "write to the replicated store"},
		{Say, "say [p2 view 3 blocks] TEXT", "show a caption; in brackets, if any, what to select for it"},
	}
}

func verbNames() []string {
	var list []string
	for _, help := range Verbs() {
		list = append(list, string(help.Verb))
	}
	return list
}

func (v Verb) usage() string {
	for _, help := range Verbs() {
		if help.Verb == v {
			return help.Usage
		}
	}
	return ""
}

var strategyHelp = map[Strategy]string{
	Passive:    "keeps to the protocol, for link rules and send to script",
	Silent:     "hears all, and says only what the action send tells it to",
	Equivocate: "backs different values in front of different parties",
	Invalid:    "proposes blocks that are not valid",
	Stale:      "builds on an old parent, skipping committed views",
	Withhold:   "talks to only some parties, and keeps changing which",
	Disable:    "pushes every view towards being disabled",
	Flood:      "sends a steady stream of distant views, values and requests",
	Garbage:    "sends broken bytes and forged certificates",
	Liar:       "gives false answers to parties that fetch or catch up",
	Twin:       "runs two honest copies that share one identity",
	Random:     "switches among the other strategies, as the seed decides",
}

// About says in one line what a party with this strategy does.
func (s Strategy) About() string { return strategyHelp[s] }
