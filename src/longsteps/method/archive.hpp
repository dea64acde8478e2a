#pragma once

#include "longsteps/core/fail.hpp"
#include "longsteps/vectors/checkpoint.hpp"
#include "longsteps/vectors/vectors.hpp"

namespace longsteps {

/// Copies the state of a run to a checkpoint, or back, so that each part lists its fields once.
/// Users store checkpoints, so a name must keep its meaning.
class Archive {
 public:
  static Archive saving_to(Checkpoint& checkpoint, Vectors& vectors) {
    return {&checkpoint, checkpoint, vectors};
  }
  static Archive restoring(const Checkpoint& checkpoint, Vectors& vectors) {
    return {nullptr, checkpoint, vectors};
  }

  [[nodiscard]] bool restores() const { return to_ == nullptr; }

  template <class T>
  void number(const std::string& name, T& field) {
    if (!restores()) {
      to_->numbers[name] = static_cast<double>(field);
    } else if (from_.numbers.contains(name)) {
      field = static_cast<T>(from_.numbers.at(name));
    } else {
      fail_missing();
    }
  }

  void vector(const std::string& name, Vec field) {
    if (!restores()) return vectors_.save(*to_, name, field);
    if (!vector_if_saved(name, field)) fail_missing();
  }

  /// These two are for what an older checkpoint may lack.
  void number_if_saved(const std::string& name, double& field) {
    if (!restores() || from_.numbers.contains(name)) number(name, field);
  }
  bool vector_if_saved(const std::string& name, Vec field) {
    return vectors_.restore(from_, name, field);
  }

 private:
  Archive(Checkpoint* to, const Checkpoint& from, Vectors& vectors)
      : to_(to), from_(from), vectors_(vectors) {}

  [[noreturn]] static void fail_missing() {
    fail("`resume`: that run had another method or other options; give the same ones");
  }

  Checkpoint* to_;
  const Checkpoint& from_;
  Vectors& vectors_;
};

}  // namespace longsteps
