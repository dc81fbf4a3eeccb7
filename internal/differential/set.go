package differential

var setGenerators = []generator{}
