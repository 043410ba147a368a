-- Registers Kutta's 3/8 rule from its Butcher tableau, and measures its order.
local lotka = require "lotka"

lotka.method {
  name = "three-eighths",
  order = 4,
  a = { {}, { 1/3 }, { -1/3, 1 }, { 1, -1, 1 } },
  b = { 1/8, 3/8, 3/8, 1/8 },
}

local logistic = lotka.parse "x(0) = 0.1; x' = x*(1 - x)"
local exact = 1 / (1 + 9 * math.exp(-4))

---@param step number
---@return number
local function error_with(step)
  return math.abs(logistic:run { to = 4, times = 4, method = "three-eighths", step = step }.x[1] - exact)
end

print(("%8s %10s %6s"):format("step", "error", "order"))
for _, step in ipairs { 0.2, 0.1, 0.05, 0.025 } do
  local miss = error_with(step)
  print(("%8.3f %10.2e %6.2f"):format(step, miss, math.log(error_with(2 * step) / miss, 2)))
end
