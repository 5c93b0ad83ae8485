#!/usr/bin/env Q
# Copies new and changed files to DEST/current, archives that under a date, and keeps the newest archives.
if not (size argv = 3|4) => (stderr put "usage: backup.Q SOURCE DEST [YYYY-MM-DD]\n"; exit 2)
:source = ./$(argv 1)
:dest = ./$(argv 2)
:date = if :given = argv at 3 => (given fromdate or error "$given is not a date") || now
:keep = 3

:(update :file) =
  :name = "$file" drop (size "$source") sub "^/" ""
  :copy = ./$dest/current/$name
  if not (copy exists and cmp -s $file $copy) =>
    mkdir -p $(dirname $copy)
    cp -p $file $copy
    print "copied $name"

mkdir -p $dest/current
{update (source files)?} do

:archive = "backup-$(date todate "%F").tar.gz"
tar -czf $dest/$archive -C $dest/current .
print "wrote $archive"

# The dates in the names sort in the order of time.
:old = dest keys where (match backup-????-??-??.tar.gz) sort reverse drop keep
{rm $dest/$(old?); print "removed $(old?)"} do
