#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace longsteps::io {

/// A class: a number however it is spelt, or text in lower case. Numbers sort before text.
using ClassKey = std::variant<double, std::string>;

struct Classes {
  ClassKey positive;
  std::optional<ClassKey> negative;  ///< None for one class against the rest.
  std::string positive_name;         ///< As the file spells it.
};

/// Gathers the labels of a classification problem, row by row.
class LabelColumn {
 public:
  void add(std::string_view text, std::optional<double> number, std::size_t line);

  /// The positive class is `positive` if given, and otherwise the later of exactly two.
  [[nodiscard]] Classes classes(const std::optional<std::string>& positive,
                                std::string_view file) const;

  /// +1 or -1 for each row. Throws for a label that is neither class.
  [[nodiscard]] std::vector<double> targets(const Classes& classes, std::string_view file) &&;

 private:
  struct Seen {
    std::size_t id;
    std::size_t line;
    std::string spelling;
  };
  [[nodiscard]] std::string spellings() const;

  std::map<ClassKey, Seen> seen_;
  std::vector<double> ids_;
};

}  // namespace longsteps::io
