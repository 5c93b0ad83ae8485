#!/usr/bin/env Q
# Solves a sum of words in which each letter stands for a different digit.
if size argv < 4 => (stderr put "usage: puzzle.Q WORD WORD... TOTAL\n"; exit 2)
:terms = argv drop 1
:addends = terms (0 to -2)
:total = terms last
:width = terms map length @max

# One unbound variable for each letter, starting with those of the units column.
:(column :words :place) = words map (:word => word reverse at place or "") join ""
:letters = 0 to width map (:place => column terms place) join "" unique
:digits = letters map (:letter => _)
:(digit :letter) = digits (letters index letter)
:(amount :word) = word map digit base 10

# Each column adds up, and what it carries is a new unknown. Nothing is carried out of the last.
:(balance :place :carry) =
  if place = width => carry = 0
  ||
    :next = 0 to (size addends) @|
    column addends place map digit sum + carry = column [total] place map digit sum + 10*next
    balance place+1 next

# Gives each variable an unused digit. This recurses because a loop keeps only first results.
:(choose [] :unused) = []
:(choose (:x,:others) :unused) =
  x = unused @|
  choose others (unused where (<> x))

# The constraints come first and wait for their digits, so a wrong column cuts the search short.
:(solve :terms) =
  {digit (terms? first) <> 0} do
  balance 0 0
  choose digits (0 upto 9)
  "$(addends map amount join " + ") = $(amount total)"

:solutions = ~|@ solve terms
if size solutions = 0 => (print "no solution"; exit 1)
{print solutions?} do
