package command

var listCommands = []spec{}

var listErrors = []errorText{}
