// Each form is N times a rate per head, so that the solver sees that N is a population.
#include "forms.hpp"

#include <numbers>
#include <utility>

#include "lotka/term.hpp"

namespace lotka::predator_prey {
namespace {

template <class... Terms>
Function form(std::string name, std::vector<std::string> arguments, std::string summary,
              Term (*body)(Terms...)) {
  const auto expand = [body](Graph& graph, std::span<const Expr> given) -> Expr {
    return [&]<std::size_t... i>(std::index_sequence<i...>) {
      return body(Term(graph, given[i])...);
    }(std::index_sequence_for<Terms...>{});
  };
  return {std::move(name), std::move(arguments), std::move(summary), expand};
}

Term unless_zero(Term x, Term stand_in) {
  return call(Op::select, call(Op::equal, x, 0.0), stand_in, x);
}

// (1 - exp(-x))/x. Near 0 the quotient's derivatives cancel, and the series is exact to rounding.
Term saturation(Term x) {
  const Term series = 1 - x / 2 * (1 - x / 3 * (1 - x / 4 * (1 - x / 5)));
  return call(Op::select, call(Op::less, call(Op::abs, x), 1e-3), series, -call(Op::expm1, -x) / x);
}

Term logistic(Term n, Term r, Term k) { return r * n * (1 - n / k); }
Term theta_logistic(Term n, Term r, Term k, Term theta) {
  // For theta below 1 the second factor's slope is infinite at 0, where the first is 0.
  return call(Op::absorbing_multiply, r * n, 1 - call(Op::power, n / k, theta));
}
Term gompertz(Term n, Term r, Term k) { return -r * n * call(Op::log, unless_zero(n, k) / k); }
Term allee(Term n, Term r, Term k, Term threshold) {
  return r * n * (n / threshold - 1) * (1 - n / k);
}

Term holling1(Term n, Term a, Term h) { return a * n / call(Op::max, 1.0, a * h * n); }
Term holling2(Term n, Term a, Term h) { return a * n / (1 + a * h * n); }
Term holling3(Term n, Term a, Term h) { return a * n * n / (1 + a * h * n * n); }
Term holling4(Term n, Term a, Term h, Term b) { return a * n / (1 + a * h * n + b * n * n); }
Term ivlev(Term n, Term a, Term h) { return a * n * saturation(a * h * n); }
Term beddington_deangelis(Term n, Term p, Term a, Term h, Term c) {
  return a * n / (1 + a * h * n + c * p);
}
Term crowley_martin(Term n, Term p, Term a, Term h, Term c) {
  return a * n / ((1 + a * h * n) * (1 + c * p));
}
Term ratio_dependent(Term n, Term p, Term a, Term h) {
  return a * n / unless_zero(p + a * h * n, Term(n.graph(), 1.0));
}

Term seasonal(Term t, Term amplitude, Term period) {
  return 1 + amplitude * call(Op::sin, 2 * std::numbers::pi * t / period);
}

}  // namespace

std::vector<Function> growth_laws() {
  return {
      form("logistic", {"N", "r", "K"}, "Logistic growth: r*N*(1 - N/K)", logistic),
      form("theta_logistic", {"N", "r", "K", "theta"},
           "Theta-logistic growth: r*N*(1 - (N/K)^theta)", theta_logistic),
      form("gompertz", {"N", "r", "K"}, "Gompertz growth: r*N*log(K/N)", gompertz),
      form("allee", {"N", "r", "K", "A"}, "Growth with an Allee threshold: r*N*(N/A - 1)*(1 - N/K)",
           allee),
  };
}

std::vector<Function> functional_responses() {
  return {
      form("holling1", {"N", "a", "h"}, "Type I response: min(a*N, 1/h)", holling1),
      form("holling2", {"N", "a", "h"}, "Type II response: a*N/(1 + a*h*N)", holling2),
      form("holling3", {"N", "a", "h"}, "Type III response: a*N^2/(1 + a*h*N^2)", holling3),
      form("holling4", {"N", "a", "h", "b"}, "Type IV response: a*N/(1 + a*h*N + b*N^2)", holling4),
      form("ivlev", {"N", "a", "h"}, "Ivlev response: (1 - exp(-a*h*N))/h", ivlev),
      form("beddington_deangelis", {"N", "P", "a", "h", "c"},
           "Response with interference: a*N/(1 + a*h*N + c*P)", beddington_deangelis),
      form("crowley_martin", {"N", "P", "a", "h", "c"},
           "Response with interference: a*N/((1 + a*h*N)*(1 + c*P))", crowley_martin),
      form("ratio_dependent", {"N", "P", "a", "h"}, "Ratio-dependent response: a*N/(P + a*h*N)",
           ratio_dependent),
  };
}

std::vector<Function> forcings() {
  return {form("seasonal", {"t", "amplitude", "period"},
               "A seasonal factor: 1 + amplitude*sin(2*pi*t/period)", seasonal)};
}

}  // namespace lotka::predator_prey
