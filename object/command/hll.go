package command

var hllCommands = []spec{}

var hllErrors = []errorText{}
