#include "vector.hpp"

#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>

namespace lotka::sundials {
namespace {

void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector result) {
  const std::span<const double> xs = elements(x);
  const std::span<const double> ys = elements(y);
  const std::span<double> sums = elements(result);
  for (std::size_t i = 0; i < sums.size(); ++i) sums[i] = a * xs[i] + b * ys[i];
}

void scale(double a, N_Vector x, N_Vector result) {
  const std::span<const double> xs = elements(x);
  std::transform(xs.begin(), xs.end(), elements(result).begin(), [a](double v) { return a * v; });
}

void set_all(double value, N_Vector result) {
  const std::span<double> values = elements(result);
  std::fill(values.begin(), values.end(), value);
}

double weighted_norm(N_Vector x, N_Vector weight) {
  constexpr double huge = 1e100;
  const std::span<const double> xs = elements(x);
  const std::span<const double> weights = elements(weight);
  double norm = 0;
  for (std::size_t i = 0; i < xs.size(); ++i) {
    const double share = std::abs(xs[i] * weights[i]);
    if (!(share < huge)) return huge;
    norm = std::max(norm, share);
  }
  return norm;
}

}  // namespace

Owned<SUNContext> make_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  if (SUNContext_Create(SUN_COMM_NULL, &context) == 0) SUNContext_ClearErrHandlers(context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  return own(context, [](SUNContext done) { SUNContext_Free(&done); });
}

Owned<N_Vector> make_vector(std::size_t size, SUNContext context) {
  Owned<N_Vector> vector = own(N_VNew_Serial(static_cast<sunindextype>(size), context), N_VDestroy);
  vector->ops->nvlinearsum = linear_sum;
  vector->ops->nvscale = scale;
  vector->ops->nvconst = set_all;
  vector->ops->nvwrmsnorm = weighted_norm;
  set_all(0, vector.get());
  return vector;
}

std::span<double> elements(N_Vector vector) {
  return {NV_DATA_S(vector), static_cast<std::size_t>(NV_LENGTH_S(vector))};
}

}  // namespace lotka::sundials
