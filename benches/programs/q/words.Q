# Counts the words of a file, line by line.
:file = ./$(argv 1)
:count = NEW 0
{count +:= (file lines)? words length} do
print "checksum $count"
