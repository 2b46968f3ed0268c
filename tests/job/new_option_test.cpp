#include <gmock/gmock.h>

#include "grainspec/io/result.hpp"
#include "grainspec/io/summary.hpp"
#include "grainspec/job/job.hpp"
#include "options/row.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

/// The table with one more recorded option, whose value is `colour` and which older files read as "grey".
class ANewOption : public testing::Test {
 protected:
  ANewOption() {
    const auto record = [this](const JobOptions&) { return std::optional<Attribute>(colour_); };
    option_rows().push_back({OptionTopic::solver,
                             "colour",
                             "NAME",
                             "Made up.",
                             {.record = record},
                             Compared::yes,
                             Attribute(std::string("grey"))});
    copy(test::source_folder() / "tests/data/release-1.0/alone.h5.checkpoint", folder_ / "a.h5.checkpoint");
  }
  ~ANewOption() override { option_rows().pop_back(); }

  /// What the checkpoint records, read back through the table.
  [[nodiscard]] JobOptions resuming() const {
    GivenOptions given;
    const Attributes recorded = summarize(folder_ / "a.h5").description.parameters;
    for (const OptionGroup& group : job_option_groups())
      for (const Option& option : group.options)
        if (recorded.contains(option.name) && option.name != "time-limit" &&
            (option.name != "size" || recorded.contains("voronoi")))
          given.add(option, to_text(recorded.at(option.name)));
    JobOptions options = read_job_options(given);
    options.output = folder_ / "a.h5";
    options.if_exists = IfExists::resume;
    return options;
  }

  test::ScratchFolder folder_;
  std::string colour_ = "grey";
};

TEST_F(ANewOption, AtItsDefaultResumesACheckpointOfRelease1) {
  EXPECT_EQ(run_job(resuming(), MPI_COMM_SELF), JobOutcome::finished);
  const ResultFile result(folder_ / "a.h5");
  EXPECT_EQ(to_text(result.description().parameters.at("colour")), "grey");
  const Tensor expected =
      ResultFile(test::source_folder() / "tests/data/release-1.0/finished-alone.h5").sigma().mean;
  EXPECT_LT(largest_entry(result.sigma().mean - expected), 1e-9 * largest_entry(expected));
}

TEST_F(ANewOption, AtAnotherValueIsNamed) {
  colour_ = "red";
  EXPECT_THAT(test::refusal([this] { run_job(resuming(), MPI_COMM_SELF); }),
              testing::HasSubstr("`colour` grey, not red"));
}

}  // namespace
}  // namespace grainspec
