// Models and results as Lua objects.
#pragma once

#include "lua/binding.hpp"

namespace lotka::lua {

void push_model(lua_State* state, std::shared_ptr<const System> system);
[[nodiscard]] bool is_model(lua_State* state, int index);
/// Throws Error, naming `method`, unless the value is a live model.
[[nodiscard]] std::shared_ptr<const System> model_at(lua_State* state, int index,
                                                     std::string_view method);

/// Pushes a function that runs the command and returns its result. It takes a model first if the
/// command does.
void push_command(lua_State* state, const Command& command);

}  // namespace lotka::lua
