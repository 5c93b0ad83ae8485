:(total :n) =
  :s = NEW 0
  {s := add s (0 to n)?} do
  s
(:n => total n)
