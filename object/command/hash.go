package command

var hashCommands = []spec{}

var hashErrors = []errorText{}
