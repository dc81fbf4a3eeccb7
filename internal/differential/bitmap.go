package differential

var bitmapGenerators = []generator{}
