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
		{Crash, "crash PARTIES [after KIND]", "stop parties, now or just after they next send that kind"},
		{Restart, "restart PARTIES [amnesia | forget 3]", "start parties again from all, none or most of their journals"},
		{Pause, "pause PARTIES", "freeze parties; their messages and timers wait"},
		{Resume, "resume PARTIES", "let paused parties go on"},
		{Slow, "slow PARTIES 2ms", "make each message or timer take that long; 0 ends it"},
		{Skew, "skew PARTIES 1.5", "run their clocks at that rate; 1 ends it"},
		{Timeout, "timeout PARTIES", "fire their view timers now"},
		{Delay, "delay LINKS 300ms", "slow links down by that much; 0 ends it"},
		{Hold, "hold LINKS", "keep messages back until heal"},
		{Drop, "drop LINKS [30%]", "lose every message, or a share of them"},
		{Duplicate, "duplicate LINKS [30%]", "deliver every message twice, or a share of them"},
		{Partition, "partition p1,p2 | p3,p4", "hold the messages that cross from one group to another"},
		{Heal, "heal [LINKS]", "lift link rules and release what they held"},
		{Deliver, "deliver LINKS [only 1]", "make the messages in flight or held arrive now"},
		{Lose, "lose LINKS [only 1]", "lose the messages in flight or held, but not later ones"},
		{Postpone, "postpone LINKS 50ms [only 1]", "make the messages in flight arrive that much later"},
		{Manual, "manual [off]", "let nothing happen except by deliver and timeout"},
		{Corrupt, "corrupt PARTIES STRATEGY", "turn parties Byzantine for the rest of the run"},
		{Send, "send p2 KIND VIEW [VALUE] to PARTIES", "make a corrupt party say something"},
		{Put, "put KEY VALUE", "write to the replicated store"},
		{Get, "get KEY", "read a key, through the chain"},
		{Del, "del KEY", "delete a key"},
		{Incr, "incr KEY", "add one to the number under a key"},
		{Request, "request SET KEY VALUE", "send the store a Redis command"},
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
	Forge:      "as leader, invents, alters and renumbers transactions",
	Censor:     "as leader, leaves transactions out",
	Random:     "switches among the other strategies, as the seed decides",
}

// About says in one line what a party with this strategy does.
func (s Strategy) About() string { return strategyHelp[s] }
