-- Hash tables: inserts, look-ups that hit and miss, and counts, by integer and by string.
-- checksum: 838360910
local function by_integer(seed, n)
  local squares, total = {}, 0
  for i = 0, n - 1 do squares[(i * 7919 + seed) % 1000003] = i * i end
  for i = 0, 2 * n - 1 do total = total + (squares[i * 7919 % 1000003] or 1) end
  return total
end

local function by_string(words, seed, n)
  local count, total = {}, 0
  for i = 0, n - 1 do
    local word = words[(i * i + seed) % 997 + 1]
    count[word] = (count[word] or 0) + 1
  end
  for word, times in pairs(count) do total = total + #word * times * times end
  return total
end

local function main(rounds)
  local words, total = {}, 0
  for i = 0, 996 do words[i + 1] = "word" .. i * 37 end
  for seed = 0, rounds - 1 do
    total = (total * 31 + by_integer(seed * 7919, 10000) + by_string(words, seed, 30000)) % 1000000007
  end
  return total
end

print(string.format("%d", main(100)))
