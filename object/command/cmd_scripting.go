package command

const (
	scriptSyntax = "script numkeys [key [key ...]] [arg [arg ...]]"
	noLuaHelp    = "Refuse: Marrow has no Lua."
)

var scriptingCommands = []spec{
	{"eval", -3, noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"eval_ro", -3, readOnly | noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"evalsha", -3, noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"evalsha_ro", -3, readOnly | noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"fcall", -3, noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"fcall_ro", -3, readOnly | noData, countedKeys(2), scriptSyntax, noLuaHelp, refuseLua},
	{"script|load", 3, noData, noKeys, "script", noLuaHelp, refuseLua},
	{"script|exists", -3, noData, noKeys, "sha1 [sha1 ...]", "Reply 0 for each script, as there are none.", scriptExists},
	{"script|flush", -2, noData, noKeys, "[ASYNC|SYNC]", "Succeed, as there are no scripts to remove.", scriptFlush},
	{"function|load", -3, write | denyOOM | noData, noKeys, "[REPLACE] function-code", noLuaHelp, refuseLua},
	{"function|flush", -2, write | noData, noKeys, "[ASYNC|SYNC]", "Succeed, as there are no functions to remove.", functionFlush},
}

func refuseLua(c *call) {
	c.fail("ERR Marrow does not run Lua scripts or functions; use MULTI and WATCH, or Atomic from Go")
}

func scriptExists(c *call) {
	c.out.Array(c.left())
	for range c.rest() {
		c.out.Int(0)
	}
}

func scriptFlush(c *call) {
	_ = c.accept("ASYNC") || c.accept("SYNC")
	c.failIf(c.more(), "ERR SCRIPT FLUSH only support SYNC|ASYNC option")
	c.out.Status("OK")
}

func functionFlush(c *call) {
	if c.left() > 1 {
		c.failSubcommand()
	}
	_ = c.accept("ASYNC") || c.accept("SYNC")
	c.failIf(c.more(), "ERR FUNCTION FLUSH only supports SYNC|ASYNC option")
	c.out.Status("OK")
}
