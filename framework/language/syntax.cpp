#include "language/syntax.hpp"

namespace lotka::language {

NodeId Syntax::add(Node node, std::span<const NodeId> children) {
  node.first_child = children_.size();
  node.child_count = children.size();
  children_.insert(children_.end(), children.begin(), children.end());
  nodes_.push_back(node);
  return nodes_.size() - 1;
}

NameId Syntax::intern(std::string_view name) {
  if (const NameId known = find(name); known != none) return known;
  const NameId id = spellings_.size();
  names_.emplace(spellings_.emplace_back(name), id);
  return id;
}

NameId Syntax::find(std::string_view name) const {
  const auto found = names_.find(name);
  return found == names_.end() ? none : found->second;
}

Span Syntax::span(Place place) const { return {files[place.file].source, place.begin, place.end}; }

std::string_view Syntax::text(NodeId id) const {
  const Place place = nodes_[id].place;
  if (place.begin == place.end) return {};
  return std::string_view(files[place.file].source->text)
      .substr(place.begin, place.end - place.begin);
}

bool Syntax::mentions(NodeId id, NameId name) const {
  return any(
      id, [name](const Node& node) { return node.kind == Node::Kind::name && node.name == name; });
}

}  // namespace lotka::language
