# Hash tables: inserts, look-ups that hit and miss, and counts, by integer and by string.
# checksum: 838360910
:(by_integer :seed :n) =
  :squares = table
  {:i = (0 to n)?; squares (i*7919+seed mod 1000003) := i*i} do
  :total = NEW 0
  {total +:= squares ((0 to 2*n)?*7919 mod 1000003) or 1} do
  total

:(by_string :words :seed :n) =
  :count = table
  {:i = (0 to n)?; count (words (i*i+seed mod 997)) +:= 1} do
  {[:word :times] = (count pairs)?; size word * times * times} sum

:(main :rounds) =
  :words = {"word$(? * 37)"} vector 997
  :total = NEW 0
  {
    :seed = (0 to rounds)?
    total := (total*31 + by_integer seed*7919 10000 + by_string words seed 30000) mod 1000000007
  } do
  total

print main 100
