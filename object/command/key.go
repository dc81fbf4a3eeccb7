package command

var keyCommands = []spec{}

var keyErrors = []errorText{}
