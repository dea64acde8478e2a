#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/flags/arguments.hpp"

namespace longsteps::cli {

inline constexpr int kNegativeVerdict = 1;
inline constexpr int kBadInput = 2;

struct Flag {
  std::string_view name;   ///< Without dashes for a positional argument.
  std::string_view value;  ///< Empty for a switch. With a comma in it, the flag may be repeated.
  std::string_view help;
  std::vector<std::string_view> (*choices)() = nullptr;  ///< The names that it takes.
  bool repeats = false;  ///< It may be given more than once, and its values stay apart.

  [[nodiscard]] bool positional() const { return !name.starts_with('-'); }
  [[nodiscard]] std::string shown() const {
    return positional() || value.empty() ? std::string(name)
                                         : std::string(name) + " " + std::string(value);
  }

  /// A flag whose value is FILE is read, and one whose value starts with OUT is written.
  [[nodiscard]] Role role() const {
    if (value.starts_with("OUT")) return Role::output;
    return value == "FILE" ? Role::input : Role::setting;
  }
};

inline constexpr Flag kEncodingFlag{
    "--encoding", "NAME", "Of text that is not UTF-8, such as WINDOWS-1252; the name is iconv's"};

struct FlagGroup {
  std::string_view title;
  std::vector<Flag> flags;
};

struct Command {
  std::string_view name;
  std::string_view summary;
  std::string_view description;
  std::vector<FlagGroup> groups;
  std::vector<std::string_view> examples;
  int (*run)(const Arguments&);  ///< Returns the exit status.
};

Command gen_command();
Command run_command();
Command bench_command();
Command list_command();
Command rates_command();
Command verify_command();
Command certify_command();
Command design_command();

/// Splits the words after the command's name into its flags, with "--help" among them.
Arguments parse_arguments(const Command& command, std::vector<std::string> words);

std::string help_for(const Command& command);
std::string help_for(const std::vector<Command>& commands);

std::string man_page(const std::vector<Command>& commands, std::string_view version);

/// A script for bash or zsh. Throws Error for any other shell.
std::string completion_for(std::string_view shell, const std::vector<Command>& commands);

}  // namespace longsteps::cli
