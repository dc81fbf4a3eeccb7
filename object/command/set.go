package command

var setCommands = []spec{}

var setErrors = []errorText{}
