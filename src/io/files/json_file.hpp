#pragma once

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "longsteps/core/guarantee.hpp"

namespace longsteps::io {

/// A file of steps, coefficients or a certificate. A bare array counts as "steps". Each getter
/// throws Error for a value of another type or shape.
class JsonFile {
 public:
  /// Throws Error for bad JSON, deep nesting, a repeated key or an unknown format_version.
  JsonFile(std::string_view text, std::string file);

  [[nodiscard]] bool has(const std::string& key) const { return !at(key).is_null(); }
  [[nodiscard]] const nlohmann::json& at(const std::string& key) const;
  [[nodiscard]] std::optional<double> number(const std::string& key) const;
  [[nodiscard]] std::optional<std::string> text(const std::string& key) const;
  [[nodiscard]] std::vector<double> numbers(const std::string& key) const;
  [[nodiscard]] std::vector<std::vector<double>> rows(const std::string& key) const;
  [[nodiscard]] std::vector<double> steps() const;
  /// What the keys at the top level say.
  [[nodiscard]] Assumptions assumptions() const;

  std::string name;

 private:
  [[nodiscard]] std::vector<double> numbers_in(const nlohmann::json& array,
                                               const std::string& key) const;
  void require(bool holds, const std::string& key, std::string_view kind) const;

  nlohmann::json root_;
};

}  // namespace longsteps::io
