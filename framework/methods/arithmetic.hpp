// Lets one routine either compute, on numbers, or be traced into a graph, on terms.
#pragma once

#include <complex>

#include "lotka/term.hpp"

namespace lotka {

/// a*b + c.
inline double multiply_add(double a, double b, double c) { return a * b + c; }

inline std::complex<double> multiply_add(std::complex<double> a, std::complex<double> b,
                                         std::complex<double> c) {
  return {a.real() * b.real() - a.imag() * b.imag() + c.real(),
          a.real() * b.imag() + a.imag() * b.real() + c.imag()};
}

inline Term multiply_add(Term a, Term b, Term c) { return call(Op::fma, a, b, c); }

inline Term multiply_add(double a, Term b, Term c) { return call(Op::fma, {b.graph(), a}, b, c); }

}  // namespace lotka
