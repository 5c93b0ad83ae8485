#!/usr/bin/env Q
# Summarises a web access log in the Common or Combined Log Format.
if size argv <> 2 => (stderr put "usage: log-report.Q LOGFILE\n"; exit 2)
:log = ./$(argv 1)

# The request on a line, without its query string. Fails on any other line.
:(request :line) =
  [_ :date :path :code :sent] = line search "\[(.*?)\] \"\S+ ([^ ?]+)[^\"]*\" (\d{3}) (\d+|-)"
  [time:(date fromdate "%d/%b/%Y:%H:%M:%S %z") path:path code:code sent:(sent number or 0)]

[:codes :paths :days :hours] = [table table table table]
:skipped = NEW 0

:(tally :r) =
  codes r'code +:= 1
  paths r'path +:= 1
  days (r'time todate "%F") +:= r'sent
  hours (r'time todate "%F %H:00") +:= r'sent

{if :r = request (log lines)? => tally r || skipped +:= 1} do

:(section :title :rows) =
  print title
  {printf "  %-18s %6d\n" rows?@} do

section "Requests by status" (codes pairs sort)
section "Top paths" (paths pairs sortby ([:path :n] => [-n path]) take 3)
section "Bytes per day (UTC)" (days pairs sort)
section "Bytes per hour (UTC)" (hours pairs sort)
print "Lines skipped: $skipped"
