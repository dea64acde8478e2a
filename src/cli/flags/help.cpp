#include <fmt/format.h>

#include "cli/flags/command.hpp"
#include "cli/process/console.hpp"

namespace longsteps::cli {
namespace {

constexpr std::string_view kPurpose =
    "Step schedules with a few very long steps, which make plain gradient descent provably faster "
    "on smooth convex functions.";
constexpr std::string_view kMore =
    "`longsteps COMMAND --help` gives a command's flags, and `longsteps --version` the version. "
    "`longsteps man` prints the man page, and `longsteps completion bash` or `zsh` a script that "
    "completes flags.";
constexpr std::string_view kStatuses =
    "0 success, 1 a negative verdict, 2 bad usage or input, 130 interrupted.";

/// One line of text for troff.
std::string roff(std::string_view text) {
  std::string line = "\\&";
  for (const char c : text)
    line += c == '-'    ? "\\-"
            : c == '\\' ? "\\e"
            : c == '^'  ? "\\(ha"
            : c == '`'  ? "\\(ga"
                        : std::string(1, c);
  return line + "\n";
}

std::string man_section(const Command& command) {
  std::string text =
      fmt::format(".SH \"longsteps {}\"\n{}", command.name, roff(command.description));
  for (const FlagGroup& group : command.groups) {
    text += fmt::format(".SS \"{}\"\n", group.title);
    for (const Flag& flag : group.flags)
      text += fmt::format(".TP\n.B {}{}", roff(flag.shown()), roff(flag.help));
  }
  text += ".SS Examples\n.nf\n";
  for (const std::string_view example : command.examples)
    text += roff(fmt::format("longsteps {}", example));
  return text + ".fi\n";
}

}  // namespace

std::string help_for(const Command& command) {
  constexpr std::size_t kColumn = 24;
  std::string usage = fmt::format("Usage: longsteps {} [flags]", command.name);
  std::string text;
  for (const FlagGroup& group : command.groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (const Flag& flag : group.flags) {
      if (flag.positional()) usage += fmt::format(" [{}]", flag.name);
      const std::string shown = "  " + flag.shown();
      text += fmt::format("{:<{}}{}\n", shown, kColumn, wrapped(flag.help, kColumn));
    }
  }
  text += "\nExamples:\n";
  for (const std::string_view example : command.examples)
    text += fmt::format("  longsteps {}\n", example);
  return fmt::format("{}\n\n{}\n{}", usage, wrapped(command.description), text);
}

std::string help_for(const std::vector<Command>& commands) {
  std::string text =
      fmt::format("Usage: longsteps COMMAND [flags]\n\n{}\n\nCommands:\n", wrapped(kPurpose));
  for (const Command& command : commands)
    text += fmt::format("  {:<9} {}\n", command.name, command.summary);
  return text + fmt::format(
                    "\n{}\n\n{}\n\nExamples:\n  longsteps gen --k 5\n  longsteps run --func "
                    "huber\n  longsteps bench\n",
                    wrapped(kMore), wrapped(fmt::format("Exit status: {}", kStatuses)));
}

std::string man_page(const std::vector<Command>& commands, std::string_view version) {
  std::string text = fmt::format(
      ".TH LONGSTEPS 1 \"\" \"longsteps {}\"\n.SH NAME\nlongsteps \\- long steps for gradient "
      "descent\n"
      ".SH SYNOPSIS\n.B longsteps\n.I COMMAND\n[flags]\n.SH DESCRIPTION\n{}.PP\n{}.SH COMMANDS\n",
      version, roff(kPurpose), roff(kMore));
  for (const Command& command : commands)
    text += fmt::format(".TP\n.B {}\n{}", command.name, roff(command.summary));
  for (const Command& command : commands) text += man_section(command);
  return text + ".SH \"EXIT STATUS\"\n" + roff(kStatuses);
}

}  // namespace longsteps::cli
