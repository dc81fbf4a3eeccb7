package differential

var geoGenerators = []generator{}
