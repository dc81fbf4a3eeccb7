package differential

var persistGenerators = []generator{}
