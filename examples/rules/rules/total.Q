# A rule gives its objection, and fails if it has none.
:(check :order) =
  :total = order'items map (:item => item'price * item'quantity) sum
  total > 1000
  "the total of $total is over 1000"
