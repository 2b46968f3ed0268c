#pragma once

#include <string>
#include <vector>

namespace grainspec::cli {

namespace status {
inline constexpr int done = 0;
inline constexpr int failure = 1;
inline constexpr int bad_input = 2;
inline constexpr int missed_tolerance = 3;
inline constexpr int stopped = 75;  ///< EX_TEMPFAIL: run again with --resume.
}  // namespace status

/// The words after the command's name.
using Arguments = std::vector<std::string>;

/// A text of the library's, with its options as the command line spells them.
[[nodiscard]] std::string with_flags(const std::string& text);

/// Prints "grainspec: message" on standard error, as one line.
void tell(const std::string& message);

/// The command line as a shell would need it typed, for files to record.
[[nodiscard]] std::string quoted_command(const std::string& command, const Arguments& arguments);

// Each returns the exit status or throws. Only `run` and `converge` start MPI; under a launcher, rank 0 does
// the others.

int run_command(const Arguments& arguments);

int converge_command(const Arguments& arguments);

int medium_command(const Arguments& arguments);

int show_command(const Arguments& arguments);

int sweep_command(const Arguments& arguments);

int bounds_command(const Arguments& arguments);

int merge_command(const Arguments& arguments);

int plot_command(const Arguments& arguments);

}  // namespace grainspec::cli
