package command

import "context"

// Marrow has no replicas and no cluster. Tools and clients ask about both, and
// get the answers of a Redis that has none either.
var standaloneCommands = []spec{
	{"role", 1, fast | noData, noKeys, "", "Say that this server is a primary with no replicas.", role},
	{"wait", 3, noData, noKeys, "numreplicas timeout", "Wait for replicas, of which there are none, and reply 0.", waitForReplicas},
	{"cluster", -2, noData, noKeys, "subcommand [arg [arg ...]]", noClusterHelp, refuseCluster},
	{"readonly", 1, fast | noData, noKeys, "", noClusterHelp, refuseCluster},
	{"readwrite", 1, fast | noData, noKeys, "", noClusterHelp, refuseCluster},
	{"asking", 1, fast | noData, noKeys, "", noClusterHelp, refuseCluster},
}

const noClusterHelp = "Refuse, as a Redis that is not in a cluster does."

func refuseCluster(c *call) { c.fail("ERR This instance has cluster support disabled") }

func role(c *call) {
	c.out.Array(3)
	c.out.Bulk("master")
	c.out.Int(0) // the replication offset
	c.out.Array(0)
}

func waitForReplicas(c *call) {
	replicas, timeout := c.int64(), c.timeoutMillis()
	if replicas > 0 && !c.inTransaction {
		c.block(timeout, func(ctx context.Context) error {
			<-ctx.Done()
			return ctx.Err()
		})
	}
	c.out.Int(0)
}
