package command

var stringCommands = []spec{}

var stringErrors = []errorText{}
