# The suite runs the plugins' methods and linear solvers too.
foreach(plugin lotka_sundials lotka_klu)
  if(TARGET ${plugin})
    add_dependencies(${target} ${plugin})
  endif()
endforeach()
