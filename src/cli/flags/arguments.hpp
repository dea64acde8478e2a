#pragma once

#include <cstdint>
#include <initializer_list>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/text/source.hpp"

namespace longsteps::cli {

enum class Range { positive, not_negative, any };
enum class Role { setting, input, output };

/// The flags that were given, as text. Each getter throws Error, naming the flag, for a bad value.
class Arguments {
 public:
  void set(std::string_view flag, std::string value, Role role = Role::setting) {
    if (!has(flag)) roles_[role].emplace_back(flag);
    values_[std::string(flag)].push_back(std::move(value));
  }

  [[nodiscard]] std::vector<std::string> flags_for(Role role) const {
    return roles_.contains(role) ? roles_.at(role) : std::vector<std::string>();
  }

  [[nodiscard]] bool has(std::string_view flag) const { return values_.contains(flag); }
  [[nodiscard]] std::optional<std::string> text(std::string_view flag) const;
  /// Every value of a flag that repeats.
  [[nodiscard]] std::vector<std::string> texts(std::string_view flag) const;
  [[nodiscard]] std::optional<double> number(std::string_view flag,
                                             Range range = Range::positive) const;
  [[nodiscard]] std::optional<std::uint64_t> count(std::string_view flag, std::uint64_t least,
                                                   std::uint64_t most) const;
  /// The items between commas.
  [[nodiscard]] std::vector<std::string> list(std::string_view flag) const;

  /// The file that the flag names, or with `path` one of several.
  [[nodiscard]] std::unique_ptr<io::Source> open(std::string_view flag,
                                                 const std::optional<std::string>& path = {}) const;

  /// Throws if one of the flags was given. `why` follows its name in the message.
  void refuse(std::initializer_list<std::string_view> flags, std::string_view why) const;

 private:
  std::map<std::string, std::vector<std::string>, std::less<>> values_;
  std::map<Role, std::vector<std::string>> roles_;
};

/// A whole number in decimal, such as 010 or 1e6.
std::uint64_t parse_count(std::string_view flag, std::string_view text, std::uint64_t least,
                          std::uint64_t most);

}  // namespace longsteps::cli
