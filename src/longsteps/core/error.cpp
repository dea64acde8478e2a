#include "longsteps/core/fail.hpp"

namespace longsteps {

Message Message::field(std::string_view name) {
  Message message(name);
  message.parts_[0].is_field = true;
  return message;
}

Message operator+(Message first, const Message& second) {
  first.parts_.insert(first.parts_.end(), second.parts_.begin(), second.parts_.end());
  return first;
}

std::string Message::text(const std::function<std::string(std::string_view)>& spell) const {
  std::string text;
  for (const Part& part : parts_)
    text += !part.is_field ? part.text : spell ? spell(part.text) : "`" + part.text + "`";
  return text;
}

Message with_fields(std::string_view pattern, std::optional<fmt::format_args> values) {
  // Formatting a prefix of the pattern shows where its end lies in the whole text.
  const auto up_to = [&](std::size_t end) {
    const std::string_view prefix = pattern.substr(0, end);
    return values ? fmt::vformat(prefix, *values) : std::string(prefix);
  };
  Message message;
  std::size_t used = 0;
  for (std::size_t open = 0, close = 0; (open = pattern.find('`', close)) != pattern.npos &&
                                        (close = pattern.find('`', open + 1)) != pattern.npos;) {
    const std::string_view name = pattern.substr(open + 1, close++ - open - 1);
    if (name.find_first_of(" {") != name.npos) continue;  // A command to type.
    message = message + up_to(open).substr(used) + Message::field(name);
    used = up_to(close).size();
  }
  return message + up_to(pattern.size()).substr(used);
}

}  // namespace longsteps
