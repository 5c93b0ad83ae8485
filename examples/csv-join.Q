#!/usr/bin/env Q
# Joins customers to their orders on `id`, and writes each one's total as CSV, largest first.
if size argv <> 3 => (stderr put "usage: csv-join.Q CUSTOMERS.csv ORDERS.csv\n"; exit 2)

# A file's records, less the rows of empty cells that spreadsheets leave at the end.
:(sheet :name) = ./$name fromcsv where (:row => row join "" <> "") records
:(field :order :name) = order name number or error "order $(order'order): $name is not a number"
:(cents :order) = field order "quantity" * round (100 * field order "Unit price")

:customers = sheet (argv 1)
:orders = sheet (argv 2) groupby (:o => o'id)
:(placed :customer) = orders customer'id or []
:(spent :customer) = placed customer map cents sum

:(summary :c) =
  [customer:(c "Customer name") region:c'region orders:(size (placed c)) total:(sprintf "%.2f" (spent c / 100))]

:known = customers groupby (:c => c'id)
{stderr put "warning: no customer has id $((orders keys where (:id => not known has id))?)\n"} do
customers sortby (:c => -(spent c)) map summary tocsv
