-- The paradox of enrichment: more food for the prey first lets the predator in, then makes both
-- cycle, with troughs that soon come close to extinction. Draws enrichment.svg.
local lotka = require "lotka"

local model = lotka.load "rosenzweig-macarthur"
local a, h, e, m = 1, 0.5, 0.5, 0.2
local set = { a = a, h = h, e = e, m = m }

local prey = m / (a * (e - m * h))
---@type table<string, number>
local by_hand = { transcritical = prey, hopf = 2 * prey + 1 / (a * h) }

local diagram = model:branch { vary = "K=0.1..8", set = set, plot = "enrichment.svg" }
for _, point in ipairs(diagram.bifurcations) do
  local kind = point.criticality and point.criticality .. " " .. point.kind or point.kind
  print(("%-18s at K = %.9f (by hand: %.9f)"):format(kind, point.value, by_hand[point.kind]))
end

print "\n  K   period   lowest prey   highest prey"
for _, capacity in ipairs { 3.5, 4, 6, 8, 12 } do
  set.K = capacity
  local cycle = model:cycle { set = set }
  print(("%4.1f  %6.2f   %11.3e   %12.3f"):format(capacity, cycle.period, cycle.min.prey, cycle.max.prey))
end
