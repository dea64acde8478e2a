#include <fmt/format.h>

#include "cli/flags/command.hpp"
#include "cli/process/console.hpp"

namespace longsteps::cli {

std::string help_for(const Command& command) {
  constexpr std::size_t kColumn = 24;
  std::string usage = fmt::format("Usage: longsteps {} [flags]", command.name);
  std::string text;
  for (const FlagGroup& group : command.groups) {
    text += fmt::format("\n{}:\n", group.title);
    for (const Flag& flag : group.flags) {
      const bool positional = !flag.name.starts_with('-');
      if (positional) usage += fmt::format(" [{}]", flag.name);
      const std::string shown = fmt::format("  {} {}", flag.name, positional ? "" : flag.value);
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
      "Usage: longsteps COMMAND [flags]\n\n"
      "Step schedules with a few very long steps, which make plain gradient descent\n"
      "provably faster on smooth convex functions.\n\nCommands:\n";
  for (const Command& command : commands)
    text += fmt::format("  {:<9} {}\n", command.name, command.summary);
  return text +
         "\n`longsteps COMMAND --help` gives its flags, and `longsteps --version` the\n"
         "version. Exit status: 0 success, 1 a negative verdict, 2 bad usage or input,\n"
         "130 interrupted.\n\nExamples:\n"
         "  longsteps gen --k 5\n  longsteps run --func huber\n  longsteps bench\n";
}

}  // namespace longsteps::cli
