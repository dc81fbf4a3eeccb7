package differential

var keyGenerators = []generator{}
