package command

var persistCommands = []spec{}

var persistErrors = []errorText{}

// persistState is what an engine's sessions share about saving. Its zero value
// is ready to use.
type persistState struct{}

// persistSettings are the settings of CONFIG that concern the disk.
var persistSettings = []setting{
	fixedSetting("save", func(*call) string { return "" }),
	fixedSetting("appendonly", func(*call) string { return "no" }),
}

// writePersistence writes the section of INFO that concerns the disk.
func writePersistence(p *infoPage) {
	p.add("loading", 0)
	p.add("rdb_changes_since_last_save", p.stats.Changes)
	p.add("aof_enabled", 0)
}
