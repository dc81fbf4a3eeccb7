package command

var pubSubCommands = []spec{}

const (
	channelTopic = iota
	patternTopic
	shardTopic
	topicKinds
)

type listener struct{ counts [topicKinds]int }

func (s *Session) onlyListens() bool { return !s.out.RESP3 && s.listener.counts != [topicKinds]int{} }

func (s *Session) stopListening() { s.listener = listener{} }
