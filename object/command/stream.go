package command

var streamCommands = []spec{}

var streamErrors = []errorText{}
