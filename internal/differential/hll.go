package differential

var hllGenerators = []generator{}
