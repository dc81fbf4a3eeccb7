package command

var zsetCommands = []spec{}

var zsetErrors = []errorText{}
