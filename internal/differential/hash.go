package differential

var hashGenerators = []generator{}
