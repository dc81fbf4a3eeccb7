package command

import (
	"slices"
	"strings"
)

var trackingCommands = []spec{
	{"client|tracking", -3, noData, noKeys, "ON|OFF [REDIRECT client-id] [PREFIX prefix [PREFIX prefix ...]] [BCAST] [OPTIN] [OPTOUT] [NOLOOP]", "Be told when keys that this connection may have cached change.", clientTracking},
	{"client|caching", 3, noData, noKeys, "YES|NO", "Say whether to track the next command's keys, under OPTIN or OPTOUT.", clientCaching},
	{"client|getredir", 2, noData, noKeys, "", "Return the ID of the connection that gets this one's invalidations.", clientGetRedir},
	{"client|trackinginfo", 2, noData, noKeys, "", "Describe this connection's tracking.", clientTrackingInfo},
}

// maxPrefixes is the most that one session may follow. Each new one is compared
// with all the others.
const maxPrefixes = 1024

// A trackingRequest is the options of CLIENT TRACKING.
type trackingRequest struct {
	cacheMode
	redirect *Session
	prefixes []string
}

func clientTracking(c *call) {
	s, state := c.session, c.keyword()
	r := c.trackingRequest()
	switch state {
	case "ON":
		c.checkTrackingMode(r)
		c.checkPrefixes(r.prefixes)
		if s.cache == nil {
			c.check(s.startTracking())
		}
		s.cache.cacheMode = r.cacheMode
		s.cache.redirect.Store(r.redirect)
		s.cache.brokenRedirect.Store(false)
		if r.broadcast && len(r.prefixes) == 0 {
			r.prefixes = []string{""}
		}
		for _, prefix := range r.prefixes {
			s.engine.tracker.Follow(&s.cache.Client, prefix)
		}
	case "OFF":
		s.stopTracking()
	default:
		c.fail(syntaxError)
	}
	c.out.Status("OK")
}

func (c *call) trackingRequest() (r trackingRequest) {
	for c.more() {
		switch {
		case c.acceptWith("REDIRECT", 1):
			c.failIf(r.redirect != nil, "ERR A client can only redirect to a single other client")
			r.redirect = c.session.engine.session(c.int64())
			c.failIf(r.redirect == nil, "ERR The client ID you want redirect to does not exist")
		case c.acceptWith("PREFIX", 1):
			r.prefixes = append(r.prefixes, c.next())
		case c.accept("BCAST"):
			r.broadcast = true
		case c.accept("OPTIN"):
			r.optIn = true
		case c.accept("OPTOUT"):
			r.optOut = true
		case c.accept("NOLOOP"):
			r.noLoop = true
		default:
			c.fail(syntaxError)
		}
	}
	return r
}

func (c *call) checkTrackingMode(r trackingRequest) {
	const turnItOff = " before disabling tracking for this client, and then re-enabling it with a different mode."
	old := c.session.cache
	c.failIf(!r.broadcast && len(r.prefixes) > 0, "ERR PREFIX option requires BCAST mode to be enabled")
	c.failIf(old != nil && old.broadcast != r.broadcast, "ERR You can't switch BCAST mode on/off"+turnItOff)
	c.failIf(r.broadcast && (r.optIn || r.optOut), "ERR OPTIN and OPTOUT are not compatible with BCAST")
	c.failIf(r.optIn && r.optOut, "ERR You can't specify both OPTIN mode and OPTOUT mode")
	c.failIf(old != nil && (r.optIn && old.optOut || r.optOut && old.optIn), "ERR You can't switch OPTIN/OPTOUT mode"+turnItOff)
}

func (c *call) checkPrefixes(prefixes []string) {
	followed := c.session.followedPrefixes()
	if len(followed)+len(prefixes) > maxPrefixes {
		c.failf("ERR a client may track at most %d prefixes", maxPrefixes)
	}
	for i, prefix := range prefixes {
		c.checkOverlap(prefix, followed, "an existing")
		c.checkOverlap(prefix, prefixes[i+1:], "another provided")
	}
}

func (c *call) checkOverlap(prefix string, others []string, which string) {
	overlaps := func(other string) bool { return strings.HasPrefix(prefix, other) || strings.HasPrefix(other, prefix) }
	if i := slices.IndexFunc(others, overlaps); i >= 0 {
		c.failf("ERR Prefix '%s' overlaps with %s prefix '%s'. Prefixes for a single client must not overlap.",
			quotable(prefix, maxQuoted), which, quotable(others[i], maxQuoted))
	}
}

func (s *Session) followedPrefixes() []string {
	if s.cache == nil {
		return nil
	}
	return s.engine.tracker.Prefixes(&s.cache.Client)
}

func clientCaching(c *call) {
	cache := c.session.cache
	c.failIf(cache == nil, "ERR CLIENT CACHING can be called only when the client is in tracking mode with OPTIN or OPTOUT mode enabled")
	switch c.keyword() {
	case "YES":
		c.failIf(!cache.optIn, "ERR CLIENT CACHING YES is only valid when tracking is enabled in OPTIN mode.")
	case "NO":
		c.failIf(!cache.optOut, "ERR CLIENT CACHING NO is only valid when tracking is enabled in OPTOUT mode.")
	default:
		c.fail(syntaxError)
	}
	cache.exception = true
	c.out.Status("OK")
}

func clientGetRedir(c *call) { c.out.Int(c.session.cache.redirectID()) }

func clientTrackingInfo(c *call) {
	c.out.Map(3)
	c.out.Bulk("flags")
	c.replySet(c.session.cache.flags(), nil)
	c.out.Bulk("redirect")
	c.out.Int(c.session.cache.redirectID())
	c.out.Bulk("prefixes")
	c.writeStrings(c.session.followedPrefixes())
}

func (c *cache) flags() []string {
	if c == nil {
		return []string{"off"}
	}
	flags := []string{"on"}
	add := func(set bool, name string) {
		if set {
			flags = append(flags, name)
		}
	}
	add(c.broadcast, "bcast")
	add(c.optIn, "optin")
	add(c.optIn && c.exception, "caching-yes")
	add(c.optOut, "optout")
	add(c.optOut && c.exception, "caching-no")
	add(c.noLoop, "noloop")
	add(c.brokenRedirect.Load(), "broken_redirect")
	return flags
}
