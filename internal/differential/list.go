package differential

var listGenerators = []generator{}
