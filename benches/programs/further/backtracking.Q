# Alternatives, failure and logic variables: queens, the splits of a list, and a map to colour.
# checksum: 1085520
:(between :low :high) = low <= high and (low | between low+1 high)

:(is_safe _ [] _) = []
:(is_safe :row (:other,:others) :distance) =
  row <> other
  row <> other+distance
  row <> other-distance
  is_safe row others distance+1

:(queens _ 0 :placed) = placed
:(queens :n :left :placed) =
  :row = between 1 n
  is_safe row placed 1
  queens n left-1 row,placed

:(appended :front :back :whole) =
  (front = []; back = whole) | (front = (:x,:xs); whole = (x,:rest); appended xs back rest)

:(count_down 0) = []
:(count_down :n) = n,(count_down n-1)

:(colour :region) = region = (1 | 2 | 3 | 4)

:(colour_strip [] _ _) = []
:(colour_strip (:region,:others) :last :before) =
  colour region
  region <> last
  region <> before
  colour_strip others region last

:(unknowns 0) = []
:(unknowns :n) = _,(unknowns n-1)

:(main :rounds) =
  :total = NEW 0
  :items = count_down 100
  {
    (:row,_ = queens 8 8 []; total +:= row; fail) or []
    (appended :front (:x,_) items; total +:= x; fail) or []
    (:strip = unknowns 12; colour_strip strip 0 0; total +:= strip 11; fail) or []
  } take rounds do
  total

print main 30
