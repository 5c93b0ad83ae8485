return function(n)
  local s = 0
  for i = 0, n - 1 do s = add(s, i) end
  return s
end
