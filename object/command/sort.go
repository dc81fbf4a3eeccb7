package command

var sortCommands = []spec{}

var sortErrors = []errorText{}
