package command

var bitmapCommands = []spec{}

var bitmapErrors = []errorText{}
