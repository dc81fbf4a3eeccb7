package differential

var zsetGenerators = []generator{}
