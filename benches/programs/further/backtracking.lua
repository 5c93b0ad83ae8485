-- Alternatives, failure and logic variables: queens, the splits of a list, and a map to colour.
-- Each search calls a function for every result, and unbinds its variables when that returns.
-- checksum: 1085520
local function between(low, high, found)
  if low <= high then
    found(low)
    return between(low + 1, high, found)
  end
end

local function is_safe(row, placed, distance)
  if not placed then return true end
  local other = placed[1]
  return row ~= other and row ~= other + distance and row ~= other - distance
    and is_safe(row, placed[2], distance + 1)
end

local function queens(n, left, placed, found)
  if left == 0 then return found(placed) end
  between(1, n, function(row)
    if is_safe(row, placed, 1) then queens(n, left - 1, { row, placed }, found) end
  end)
end

local function appended(front, back, whole, found)
  front.value, back.value = false, whole
  found()
  front.value, back.value = nil, nil
  if whole then
    local xs = {}
    front.value = { whole[1], xs }
    appended(xs, back, whole[2], found)
    front.value = nil
  end
end

local function count_down(n) return n > 0 and { n, count_down(n - 1) } end

local function colour(region, found)
  for choice = 1, 4 do
    region.value = choice
    found()
  end
  region.value = nil
end

local function colour_strip(strip, last, before, found)
  if not strip then return found() end
  local region = strip[1]
  colour(region, function()
    if region.value ~= last.value and region.value ~= before.value then
      colour_strip(strip[2], region, last, found)
    end
  end)
end

local function unknowns(n) return n > 0 and { {}, unknowns(n - 1) } end

local function element(list, index)
  for _ = 1, index do list = list[2] end
  return list[1]
end

local function main(rounds)
  local total, items = 0, count_down(100)
  for _ = 1, rounds do
    queens(8, 8, false, function(placed) total = total + placed[1] end)
    local back = {}
    appended({}, back, items, function()
      if back.value then total = total + back.value[1] end
    end)
    local strip, none = unknowns(12), { value = 0 }
    colour_strip(strip, none, none, function() total = total + element(strip, 11).value end)
  end
  return total
end

print(string.format("%d", main(30)))
