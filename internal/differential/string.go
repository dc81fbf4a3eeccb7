package differential

var stringGenerators = []generator{}
