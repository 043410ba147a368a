local lotka = require "lotka"

lotka.method { name = "ralston", order = 2, a = { {}, { 2/3 } }, b = { 1/4, 3/4 } }

local function near(value, expected, tolerance)
  assert(math.abs(value - expected) <= tolerance, ("%.17g is not %.17g"):format(value, expected))
end

-- Without predators the prey grow logistically.
local model = lotka.load "logistic-prey"
for _, method in ipairs(lotka.methods(model)) do
  assert(method.order >= 1 and type(method.stiff) == "boolean")
  local solution = model:run {
    to = 20, method = method.name, step = not method.adaptive and 1e-2 or nil, set = { K = 80, predator = 0 },
  }
  near(solution.prey[#solution.t], 80 / (1 + math.exp(-2)), 0.01)
  near(solution:at(12.5).prey, 80 / (1 + math.exp(-1.25)), 0.01)
  assert(solution.stats.steps > 0 and solution:column "t"[1] == 0)
end

model:run { to = 200 }:plot "logistic.svg"
model:run { to = 200 }:save "logistic.csv"
lotka.plot { file = "error.svg", x = { 1, 10 }, y = { euler = { 1, 10 } }, log = "xy" }
for _, file in ipairs { "logistic.svg", "logistic.csv", "error.svg" } do assert(io.open(file)):close() end

near(model:rates { set = { prey = 100 } }.rates.prey, -18, 1e-12)
assert(#model:equilibria().equilibria == 3)
assert(lotka.parse [[ x(0) = 1; x' = -3*x ]]:show().jacobian[1][1] == "-3")
assert(not pcall(model.run, model, { too = 1 }))

print "done"
