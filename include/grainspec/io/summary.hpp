#pragma once

#include <optional>

#include "grainspec/base/error.hpp"
#include "grainspec/base/files.hpp"
#include "grainspec/ensemble/description.hpp"
#include "grainspec/ensemble/estimate.hpp"
#include "grainspec/io/result.hpp"
#include "grainspec/transport/bounds.hpp"
#include "grainspec/transport/estimates.hpp"

namespace grainspec {

enum class JobState { finished, running, stopped };

[[nodiscard]] inline std::string name_of(JobState state) {
  return std::array{"finished", "running", "stopped"}[static_cast<int>(state)];
}

struct PhaseShare {
  std::int32_t number = 0;
  std::string name;
  Conductivity conductivity;
  double fraction = 0;
};

/// |R sigma|, with the solid's mean conductivity: so thick a layer resists as an interface does.
struct KapitzaLength {
  double length = 0;  ///< In the spacing's unit.
  double sites = 0;
  double grain_sizes = 0;  ///< A grain's size is the edge of a cube of its mean volume.
};

/// Means over the finished realizations, and what theory says beside them.
struct Means {
  Tensor sigma;
  Tensor sigma_stderr;  ///< Of the real and the imaginary part; NaN for one realization.
  Tensor rho;
  Tensor rho_stderr;
  RealTensor mass;  ///< mu^0 = <X1>. Without measures it is NaN, and there are no lenses.
  Estimates estimates;
  std::vector<Lens> mass_lenses;    ///< For each diagonal entry of sigma, from mu^0.
  std::vector<Lens> moment_lenses;  ///< From mu^0 and mu^1; empty where the stored moments do not give mu^1.
  std::vector<PhaseShare> phases{};
  std::optional<Interval> hashin_shtrikman{};
  std::optional<KapitzaLength> kapitza{};
  Estimate estimate{};  ///< The improved mean of sigma*.
};

struct Summary {
  Description description;
  JobState state = JobState::finished;
  Index realizations = 0;  ///< Finished.
  Index requested = 0;     ///< What the job will hold when it ends.
  std::string indices;     ///< Of the finished realizations, as "0-9, 20-29".
  Index unconverged = 0;   ///< Realizations that missed the tolerance.
  std::string unconverged_indices;
  double error_bound = 0;  ///< The largest of any realization.
  int fewest_steps = 0;
  int most_steps = 0;
  Index kept = 0;                  ///< Realizations whose atoms are stored.
  std::vector<Index> fields;       ///< Realizations whose fields are stored.
  std::optional<Means> means;      ///< Nothing before the first realization has finished.
  bool bound_is_estimate = false;  ///< Pores leave some realization's bound unproven.
  Index without_path = 0;          ///< Realizations that have no path along some direction.
};

/// Reads a result file, or the checkpoint of a job that is writing it or has stopped.
/// @throws InputError if there is neither, or it is damaged.
[[nodiscard]] Summary summarize(const Path& output);
[[nodiscard]] Summary summarize(ResultFile& result);

/// For readers of result files, which do not see a checkpoint: warns if the output has one.
/// @throws InputError if there is the checkpoint alone.
void check_finished(const Path& output, const Notify& warn);

/// The lines that `grainspec show` prints.
[[nodiscard]] std::string to_text(const Summary& summary);

/// Those of them that describe a medium, from MediumSource's parameters() and facts().
[[nodiscard]] std::string medium_text(const Attributes& parameters, const Attributes& facts);

}  // namespace grainspec
