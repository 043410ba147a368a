// The JSON-shaped data that commands and script functions take and give.
#pragma once

#include <concepts>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

namespace lotka {

class System;

class Value {
 public:
  using List = std::vector<Value>;
  /// Members keep their order.
  using Object = std::vector<std::pair<std::string, Value>>;
  /// A model object in Lua; left out of JSON.
  using ModelHandle = std::shared_ptr<const System>;

  Value();
  Value(bool flag);
  Value(double number);
  Value(std::integral auto count) : Value(static_cast<double>(count)) { is_count_ = true; }
  Value(const char* text);
  Value(std::string text);
  Value(List items);
  Value(const std::vector<double>& numbers);
  Value(const std::vector<std::string>& texts);
  Value(Object members);
  Value(ModelHandle model);

  Value(const Value& other);
  Value(Value&& other) noexcept;
  Value& operator=(const Value& other);
  Value& operator=(Value&& other) noexcept;
  ~Value();

  enum class Kind { null, flag, number, text, list, object, model };
  [[nodiscard]] Kind kind() const { return static_cast<Kind>(data_.index()); }
  [[nodiscard]] bool is_null() const { return kind() == Kind::null; }
  /// Whether it is a number that was given as an integer. Only those are integers in Lua.
  [[nodiscard]] bool is_count() const { return is_count_; }
  /// "a number", "a list", …, for messages.
  [[nodiscard]] std::string_view kind_name() const;

  /// Each throws Error if the value is of another kind. Null is an empty list or object, and an
  /// empty list is an empty object, since Lua cannot tell them apart.
  [[nodiscard]] bool flag() const;
  [[nodiscard]] double number() const;
  [[nodiscard]] const std::string& text() const;
  [[nodiscard]] const List& list() const;
  [[nodiscard]] const Object& object() const;
  [[nodiscard]] const ModelHandle& model() const;

  /// The member of that name, or null.
  [[nodiscard]] const Value& operator[](std::string_view key) const;
  /// Adds or replaces a member; a null value becomes an object first.
  Value& set(std::string key, Value member);
  /// Appends an item; a null value becomes a list first.
  Value& append(Value item);

 private:
  std::variant<std::monostate, bool, double, std::string, List, Object, ModelHandle> data_;
  bool is_count_ = false;
};

}  // namespace lotka
