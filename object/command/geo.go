package command

var geoCommands = []spec{}

var geoErrors = []errorText{}
