// SUNDIALS's objects, owned.
#pragma once

#include <sundials/sundials_nvector.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <new>
#include <span>
#include <type_traits>

namespace lotka::sundials {

template <class Handle>
using Owned = std::unique_ptr<std::remove_pointer_t<Handle>, std::function<void(Handle)>>;

/// SUNDIALS gives a null handle when memory runs out.
template <class Handle, class Free>
[[nodiscard]] Owned<Handle> own(Handle handle, Free free) {
  if (handle == nullptr) throw std::bad_alloc();
  return Owned<Handle>(handle, free);
}

/// One that prints nothing.
[[nodiscard]] Owned<SUNContext> make_context();
/// A serial vector with our own inner loops, as are its clones: Debian builds SUNDIALS without
/// optimisation. Its norm is the largest share, as in our own methods, so that each state meets
/// its tolerance; and is merely huge where that is not finite, so that the step shrinks.
[[nodiscard]] Owned<N_Vector> make_vector(std::size_t size, SUNContext context);
[[nodiscard]] std::span<double> elements(N_Vector vector);

}  // namespace lotka::sundials
