package differential

var sortGenerators = []generator{}
