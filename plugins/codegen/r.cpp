// R with deSolve.
#include <fmt/core.h>

#include <vector>

#include "bodies.hpp"
#include "script.hpp"
#include "writers.hpp"

namespace lotka::codegen {
namespace {

constexpr std::string_view r_preamble = R"(#!/usr/bin/env Rscript
# Written by lotka. It needs deSolve, and prints the solution as CSV.
library(deSolve)

# The times first, first + spacing, ... that are not past `last`.
spaced <- function(first, spacing, last) {
  count <- max(floor((last - first)/spacing + 1e-9) + 1, 0)
  pmin(pmax(first + spacing*(seq_len(count) - 1), min(first, last)), max(first, last))
}
)";

constexpr std::string_view r_adaptive_run = R"(

simulate <- function() {
  times <- unique(c(FROM, TIMES, TO))
  path <- lsoda(START, times, rates, NULL, jacfunc = jacobian, jactype = "fullusr", tcrit = TO,
                rtol = RTOL, atol = ATOL, hmax = MAX_STEP, maxsteps = 1e7)
  if (attr(path, "istate")[1] < 0 || !all(is.finite(path))) stop("the solver failed")
  lapply(TIMES, function(time) report(time, path[match(time, times), -1]))
}
)";

constexpr std::string_view r_fixed_run = R"(

take_steps <- function(y, times) {{
  if (length(times) == 1) return(rbind(y))
  rk(y, times, rates, NULL, method = rkMethod("{}"), hini = 0, maxsteps = Inf)[, -1, drop = FALSE]
}}

simulate <- function() {{
  grid <- spaced(FROM, STEP, TO)
  path <- take_steps(START, grid)
  lapply(TIMES, function(time) {{
    k <- findInterval(time + 1e-9*STEP, grid)
    rest <- take_steps(path[k, ], c(grid[k], if (time - grid[k] > 1e-9*STEP) time))
    report(time, rest[nrow(rest), ])
  }})
}}
)";

constexpr std::string_view r_event_run =
    R"(SLACK <- 1e-12*(abs(FROM) + abs(TO))  # times this close together are one instant

count_passed <- function(times, t) sum(times >= FROM - SLACK & times <= t + SLACK)

# Applies the events whose levels have risen above `seen`, and any that these set off.
# Gives the new state and levels, and whether the run is to stop.
fire <- function(t, y, seen) {
  pending <- logical(length(EVENTS))
  at_trigger <- list()
  for (round in 1:10000) {
    levels <- event_levels(t, y)
    for (i in seq_along(EVENTS)) {
      if (levels[i] > seen[i]) {
        pending[i] <- TRUE
        at_trigger[[i]] <- y
      } else if (levels[i] < seen[i] && !EVENTS[[i]]$persistent) {
        pending[i] <- FALSE
      }
    }
    seen <- levels
    if (!any(pending)) return(list(y = y, seen = seen, stopped = FALSE))
    i <- which(pending)[1]
    pending[i] <- FALSE
    event <- EVENTS[[i]]
    y[event$targets] <- as.numeric(event$action(t, if (event$early) at_trigger[[i]] else y))
    if (event$stop) return(list(y = y, seen = seen, stopped = TRUE))
  }
  stop("events pile up at t = ", t)
}

# Integrates to the next stop or switch. Gives the times and states on the way, and at its end.
advance <- function(t, y) {
  before <- switches(t, y)
  unchanged <- function(t, y, parms) if (identical(switches(t, y), before)) 1 else -1
  end <- min(STOPS[STOPS > t + SLACK])
  path <- lsodar(y, c(t, TIMES[TIMES > t + SLACK & TIMES < end - SLACK], end), rates, NULL,
                 jacfunc = jacobian, jactype = "fullusr", rootfunc = unchanged, tcrit = end,
                 rtol = RTOL, atol = ATOL, hmax = MAX_STEP, maxsteps = 1e7)
  if (attr(path, "istate")[1] < 0 || !all(is.finite(path))) stop("the solver failed after t = ", t)
  unname(path[-1, , drop = FALSE])
}

simulate <- function() {
  t <- FROM
  y <- START
  rows <- list()
  crowded <- 0
  seen <- event_levels(t, y)*!vapply(EVENTS, function(event) event$at_start, TRUE)
  while (crowded < 10) {
    after <- fire(t, y, seen)
    seen <- after$seen
    if (after$stopped) return(c(rows, list(report(t, after$y))))
    while (length(rows) < length(TIMES) && TIMES[length(rows) + 1] <= t + SLACK) {
      rows[[length(rows) + 1]] <- report(TIMES[length(rows) + 1], after$y)
    }
    if (t >= TO - SLACK) return(rows)
    path <- advance(t, after$y)
    crowded <- if (path[nrow(path), 1] - t < 1e4*SLACK) crowded + 1 else 0
    t <- path[nrow(path), 1]
    y <- path[nrow(path), -1]
    for (k in which(path[, 1] < t - SLACK)) {
      rows[[length(rows) + 1]] <- report(path[k, 1], path[k, -1])
    }
  }
  stop("events pile up at t = ", t)
}
)";

constexpr std::string_view r_ending = R"(
if (sys.nframe() == 0) {
  result <- do.call(rbind, simulate())
  cat(paste(ifelse(grepl("[,\"]", COLUMNS), paste0('"', gsub('"', '""', COLUMNS), '"'), COLUMNS),
            collapse = ","), "\n", sep = "")
  write.table(result, sep = ",", na = "nan", row.names = FALSE, col.names = FALSE)
  if (any(result != 0 & abs(result) < 1e-280, na.rm = TRUE)) {
    warning("a value fell below 1e-280, where its accuracy is lost")
  }
}
)";

// deSolve calls Heun's method rk2.
std::string r_run_with(std::string_view method) {
  return fmt::format(r_fixed_run, method == "heun" ? "rk2" : method);
}

std::optional<std::string> r_operation(const Graph& graph, Expr node,
                                       std::span<const std::string> operands) {
  switch (graph.op(node)) {
    case Op::select:
      return called("ifelse", operands);
    case Op::ceil:
      return called("ceiling", operands);
    case Op::mod:
      return fmt::format("({} %% {})", grouped(operands[0]), grouped(operands[1]));
    case Op::erf:
      return fmt::format("(sign({0})*pchisq(2*{1}^2, 1))", operands[0], grouped(operands[0]));
    case Op::logical_and:
      return fmt::format("({} & {})", operands[0], operands[1]);
    case Op::logical_or:
      return fmt::format("({} | {})", operands[0], operands[1]);
    case Op::logical_not:
      return fmt::format("(!{})", grouped(operands[0]));
    default:
      return std::nullopt;
  }
}

std::string r_unpack(std::span<const std::string> states) {
  std::vector<std::string> statements;
  for (const std::string& state : states)
    statements.push_back(fmt::format("{} <- y[[{}]]", state, statements.size() + 1));
  return joined(statements, "\n  ");
}

// A call looks past variables for a function, so only the script's own functions are reserved.
constexpr Dialect r_dialect{
    .language = "the R script",
    .reserved =
        " if else repeat while function for next break in TRUE FALSE NULL Inf NaN NA NA_integer_ "
        "NA_real_ NA_complex_ NA_character_ pi t y parms jac result spaced rates jacobian report "
        "simulate take_steps event_levels switches count_passed fire advance rbind FROM TO START "
        "STEP RTOL ATOL MAX_STEP TIMES COLUMNS STOPS EVENTS SLACK ",
    .first_index = 1,
    .power = "^",
    .infinity = "Inf",
    .not_a_number = "NaN",
    .pi = "pi",
    .yes = "TRUE",
    .no = "FALSE",
    .operation = r_operation,
    .real = [](const std::string& text, bool /*is_truth*/, bool /*may_overflow*/) { return text; },
    .indent = "  ",
    .assignment = "{} <- {}",
    .vector = "c({})",
    .list = "list({})",
    .function = "{} <- function(t, y, parms = NULL) {{\n{}  {}\n}}\n",
    .unpack = r_unpack,
    .truth = "isTRUE(as.logical({}))",
    .rates = "list({})",
    .zero_matrix = "matrix(0, {0}, {0})",
    .series = "\n{} <- approxfun({}, {}, rule = 2)\n",
    .held_series = "\n{} <- approxfun({}, {}, method = \"constant\", rule = 2)\n",
    .points = "seq({}, {}, length.out = {})",
    .progression = "spaced({}, {}, {})",
    .row_times = "c(spaced({0}, {1}, TO - 1e-6*{1}), TO)",
    .count_passed = "count_passed({}, t)",
    .join = "c({})",
    .event =
        "list(action = {}, targets = {}, at_start = {}, persistent = {}, early = {}, stop = {})",
    .preamble = r_preamble,
    .adaptive_run = r_adaptive_run,
    .event_run = r_event_run,
    .fixed_run = r_run_with,
    .ending = r_ending,
};

}  // namespace

std::string write_r(const Call& call) { return write_script(call, r_dialect); }

}  // namespace lotka::codegen
