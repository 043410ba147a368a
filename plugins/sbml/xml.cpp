#include "xml.hpp"

#include <fmt/core.h>
#include <sbml/SBMLDocument.h>
#include <sbml/SBMLReader.h>

#include <algorithm>
#include <string_view>

#include "lotka/text.hpp"

namespace lotka::sbml {
namespace {

constexpr auto nowhere = std::string_view::npos;
constexpr int deepest_nesting = 1000;

std::size_t end_of_tag(std::string_view text, std::size_t at) {
  while ((at = text.find_first_of("\"'>", at + 1)) != nowhere && text[at] != '>') {
    at = text.find(text[at], at + 1);
    if (at == nowhere) break;
  }
  return at;
}

// libSBML reads "0,5" as 0.
void require_number(const std::shared_ptr<const Source>& source, std::size_t begin) {
  const std::string_view text = source->text;
  const std::size_t end = std::min(text.find('<', begin), text.size());
  const std::string_view number = trim(text.substr(begin, end - begin));
  if (number.find_first_not_of("0123456789+-.eE") == nowhere || parse_number(number)) return;
  throw Error(fmt::format("'{}' is not a number", number), {source, begin, end});
}

// Entities could make the XML parser open files, and deep nesting would overflow its stack.
void refuse_hazards(const std::shared_ptr<const Source>& source) {
  const std::string_view text = source->text;
  int depth = 0;
  for (std::size_t at = text.find('<'); at != nowhere; at = text.find('<', at)) {
    const std::string_view rest = text.substr(at);
    const Span span{source, at, at + 1};
    if (rest.starts_with("<!--")) {
      at = text.find("-->", at + 4);
    } else if (rest.starts_with("<![CDATA[")) {
      at = text.find("]]>", at);
    } else if (rest.starts_with("<?")) {
      at = text.find("?>", at);
    } else if (rest.starts_with("<!")) {
      throw Error("SBML allows no DOCTYPE or entity declaration", span, "remove it");
    } else {
      at = end_of_tag(text, at);
      if (at == nowhere || text[at - 1] == '/') continue;
      if (rest.starts_with("<cn>") || rest.starts_with("<cn ")) require_number(source, at + 1);
      depth += rest.starts_with("</") ? -1 : 1;
      if (depth > deepest_nesting) {
        throw Error(fmt::format("elements are nested more than {} deep", deepest_nesting), span);
      }
    }
  }
}

// The text is UTF-8 by now, whatever its own declaration says. Lines keep their numbers.
std::string with_plain_declaration(std::string_view text) {
  std::string result = R"(<?xml version="1.0" encoding="UTF-8"?>)";
  const std::size_t end = text.find("?>");
  if (trim(text).starts_with("<?xml ") && end != nowhere) {
    result.append(std::count(text.begin(), text.begin() + end, '\n'), '\n');
    text.remove_prefix(end + 2);
  }
  return result.append(text);
}

bool is_about_comments(const SBMLError& error) {
  const unsigned id = error.getErrorId();
  return (id >= MissingAnnotationNamespace && id <= MultipleAnnotations) ||
         (id >= NotesNotInXHTMLNamespace && id <= OnlyOneNotesElementAllowed);
}

// libSBML's long message quotes the specification; its last line is about this file.
std::string details_of(const SBMLError& error) {
  std::string_view message = trim(error.getMessage());
  message = trim(message.substr(message.rfind('\n') + 1));
  return message.starts_with("Reference:") ? "" : std::string(message);
}

bool uses_prefix(std::string_view text, const std::string& prefix) {
  const std::string mark = prefix + ':';
  for (std::size_t at = text.find(mark); at != nowhere; at = text.find(mark, at + 1)) {
    const std::string_view rest = text.substr(at + mark.size());
    if (at > 0 && std::string_view("< \t\n").find(text[at - 1]) != nowhere &&
        !rest.starts_with("required=\"false\"") && !rest.starts_with(' ')) {
      return true;
    }
  }
  return false;
}

}  // namespace

Xml::Xml(std::shared_ptr<const Source> source) : source_(std::move(source)), line_starts_{0} {
  const std::string& text = source_->text;
  for (std::size_t at = 0; at + 1 < text.size(); ++at) {
    if (text[at] == '\n') line_starts_.push_back(at + 1);
  }
  if (trim(text).empty()) throw Error("the file is empty", line(1));
  if (text.find("<sbml") == nowhere && text.find(":sbml") == nowhere) {
    throw Error("this is not valid SBML: it has no <sbml> element", line(1));
  }
  refuse_hazards(source_);
  document_.reset(SBMLReader().readSBMLFromString(with_plain_declaration(text)));
  refuse_packages();
  refuse_errors();
  if (document_->getLevel() < 2) {
    throw Error("SBML Level 1 is not supported", span_of(*document_), "convert it to Level 2 or 3");
  }
  if (!document_->isSetModel()) throw Error("the file holds no <model>", span_of(*document_));
}

Span Xml::span_of(const SBase& element) const { return line(element.getLine()); }

Span Xml::line(std::size_t number) const {
  const std::string& text = source_->text;
  const std::size_t start =
      line_starts_[std::clamp<std::size_t>(number, 1, line_starts_.size()) - 1];
  const std::size_t begin = std::min(text.find_first_not_of(" \t", start), text.size());
  const std::size_t end = std::min(text.find_first_of(">\n", begin), text.size());
  return {source_, begin, end < text.size() && text[end] == '>' ? end + 1 : end};
}

void Xml::refuse_packages() const {
  constexpr std::string_view level3 = "http://www.sbml.org/sbml/level3/version";
  const XMLNamespaces* namespaces = document_->getNamespaces();
  for (int i = 0; namespaces && i < namespaces->getLength(); ++i) {
    const std::string uri = namespaces->getURI(i);
    if (!uri.starts_with(level3) || uri.ends_with("/core")) continue;
    if (!uses_prefix(source_->text, namespaces->getPrefix(i))) continue;
    const std::string rest = uri.substr(uri.find('/', level3.size()) + 1);
    throw Error(
        fmt::format("the SBML package '{}' is not supported", rest.substr(0, rest.find('/'))),
        span_of(*document_), "only SBML core is read");
  }
}

void Xml::refuse_errors() const {
  const SBMLError* worst = nullptr;
  for (unsigned i = 0; i < document_->getNumErrors(); ++i) {
    const SBMLError* error = document_->getError(i);
    if (!(error->isError() || error->isFatal()) || is_about_comments(*error)) continue;
    if (!worst || (error->isXML() && !worst->isXML())) worst = error;
  }
  if (!worst) return;
  throw Error(fmt::format("this is not valid SBML: {}", worst->getShortMessage()),
              line(worst->getLine()), details_of(*worst));
}

}  // namespace lotka::sbml
