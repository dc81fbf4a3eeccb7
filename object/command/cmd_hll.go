package command

import "github.com/marrow/marrow/object"

var hllCommands = []spec{
	{"pfadd", -2, write | denyOOM | fast, oneKey, "key [element ...]", "Add elements to a HyperLogLog.", func(c *call) { c.replyBool(c.db.PFAdd(c.next(), c.rest()...)) }},
	{"pfcount", -2, readOnly, allKeys, "key [key ...]", "Estimate how many different elements were added.", func(c *call) { c.replyInt64(c.db.PFCount(c.rest()...)) }},
	{"pfmerge", -2, write | denyOOM, allKeys, "destination [key ...]", "Add HyperLogLogs to another.", func(c *call) { c.replyOK(c.db.PFMerge(c.next(), c.rest()...)) }},
}

var hllErrors = []errorText{
	{object.ErrNotHyperLogLog, "WRONGTYPE Key is not a valid HyperLogLog string value."},
	{object.ErrCorruptHyperLogLog, "INVALIDOBJ Corrupted HLL object detected"},
}
