// Tables of orientations as other programs export them.
#include "grainspec/medium/formats/orientation_table.hpp"
#include "reading.hpp"

namespace grainspec::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Exports : public Reading {
 protected:
  OrientationTable table(const std::string& text, const std::string& columns = "",
                         const std::string& phase = "") {
    warnings.clear();
    return read_orientation_table(folder.write("table", text), {columns, {0, 0, 1}, phase},
                                  [this](const std::string& remark) { warnings += remark + '\n'; });
  }

  /// The Bunge angles 0, 30, 0 and 90, 90, 0.
  void expect_both(const std::string& text, const std::string& columns = "", const std::string& phase = "") {
    std::vector<Vector3> axes;
    EXPECT_EQ(refusal([&] { axes = table(text, columns, phase).axes; }), "no InputError") << text;
    EXPECT_THAT(axes, ElementsAre(is_near(tilted_axis, 1e-5), is_near({1, 0, 0}, 1e-5))) << text;
  }
};

TEST_F(Exports, LinesAroundTheDataDoNotCount) {
  for (const char* text : {
           "2\nphi1 Phi phi2\n0 30 0\n90 90 0\n",
           "phi1 Phi phi2\n2\n0 30 0\n90 90 0\nEND\n",
           "Step 0.5 0.5\n1 2 3\nphi1 Phi phi2\n----- ---- ----\n0 30 0\n90 90 0\n\n2 grains in all\n",
           "% phi1, Phi and phi2 of two grains\n%phi1 Phi phi2\n0 30 0\n%1 2 3\n90 90 0\n",
           "# phi1, Phi, phi2\n# in degrees\n0 30 0\n90 90 0\n",
           "phi1,Phi,phi2\ndeg,deg,deg\n0,30,0\n90,90,0\nSource: our lab,,\n",
           "Phase Id  phi1 (deg)  Phi (deg)  phi2 (deg)\n1 0 30 0\n1 90 90 0\n",
           "phi1\u00A0Phi phi2\n0 30 0\n90 90 0\n",
           "Euler 1 Euler 2 Euler 3\n0 30 0\n90 90 0\n",
           "polar angle azimuth angle\n30 270\n90 0\n",
           "# three words here\n0 -0.5 0.866025\n1 0 0\n[eof]",
           "# grain c axes\n0 -0.5 0.866025\n1 0 0\n",
           "Our c axes\n0 -0.5 0.866025\n1 0 0\n",
           "2\n0 -0.5 0.866025\n1 0 0\n",
           ("2\nFeature_ID,AvgEulerAngles_0,AvgEulerAngles_1,AvgEulerAngles_2\n"
            "1,0,0.523599,0\n2,1.570796,1.570796,0\n2\nFeature_ID,NumNeighbors,NeighborList\n1,2,2,7\n2,1,"
            "1\n"),
           "phi1 Phi phi2\n0 30 0\n90 90 0\n\nleft right angle\n1 2 55\n",
           "phi1 Phi phi2\n0 30 0\n90 90 0\n\n1 2\n2 1\n",
           "phi1\tPhi\tphi2\n0\t30\t0\n90  90\t0\n",
           "phi1\tPhi\tphi2\n0\t\t30\t\t0\n90\t90\t0\n",
           "phi1 Phi phi2\n0\t30\t0\n90\t90\t0\n",
           "phi1\tPhi\tphi2\n0 30\t0\t\n90 90\t0\t\n",
           "phi1 Phi phi2\n# x y z\n0 30 0\n90 90 0\n",
           "phi1 Phi phi2\n0 30 0\n90 90 0\n\n# x y z\n1 2 55\n",
           "phi1 Phi phi2\n0 30 0 # the first\n90 90 0\n-1\n",
           "phi1 Phi phi2\n0 30 0\n90 90 0\n-999 -999 -999\n",
           "phi1 Phi phi2\n0 3.0D+01 0\n90 90 0\nEND OF DATA\n",
           "Grain No phi1 Phi phi2 Band Contrast\n1 0 30 0 9\n2 90 90 0 9\n",
           "id,phi1,Phi,phi2\n1,0,30,0\n2,90,90,0\nid,neighbours,list\n1,2,2,7\n2,1,1\n",
       })
    expect_both(text);
  for (const char* text : {
           "# Column 1-3: phi1, PHI, phi2 in degrees\n# Column 4: phase\n0 30 0 1\n90 90 0 1\n",
           "phi1 Phi phi2\n0 30 0 7\n90 90 0 7\n",
           "A title\n4.5 7.4\n2\n0 30 0\n90 90 0\n$End\n",
           "0 30 0 Austenite\n90 90 0 Iron (Alpha)\n",
           "first Euler angle, second, third\n0\t 30  0\n90\t 90  0\n",
       })
    expect_both(text, "phi1,Phi,phi2");
}

TEST_F(Exports, AFaultAmongTheRowsIsNoEnd) {
  for (const char* rows : {"0 30 0\nlost\n90 90 0\n", "0 30 0\n90 90\n", "0 30 0\na b c\n90 90 0\n",
                           "0 30 0\n90\n", "0 30 0\n9 9\n9 9 9\n9 9 9\n9 9 9\n9 9 9\n9 9 9\n"}) {
    EXPECT_THAT(refusal([&] { table(std::string("phi1 Phi phi2\n") + rows); }), HasSubstr("line 3")) << rows;
  }
  EXPECT_THAT(refusal([&] { table("phi1 Phi phi2\n0 30\n9 9 9\n"); }), HasSubstr("line 2"));
  EXPECT_THAT(refusal([&] { table("0 30 0\n9 9\n9 9 9\n9 9 9\n", "phi1,Phi,phi2"); }), HasSubstr("line 2"));
}

TEST_F(Exports, RowsBelowAHeadingDrawARemarkAndATotalIsRefused) {
  EXPECT_EQ(table("phi1 Phi phi2\n0 30 0\n\n# more\n90 90 0\n").axes.size(), 2U);
  EXPECT_THAT(warnings, HasSubstr("below line 4, '# more'"));
  EXPECT_THAT(refusal([&] { table("phi1,Phi,phi2,name\n0,30,0,a\n90,90,0,b\n90,120,0,Total:\n"); }),
              HasSubstr("sums up other rows"));
}

TEST_F(Exports, AVpscTextureNeedsNoOptionAndGivesItsLastStep) {
  const std::string top = "TEXTURE AT STRAIN = 0.1\n 1.0 1.0 1.0 <-- lengths\n 0.0 0.0 0.0\n";
  const std::string bunge = top + "B 2 a comment\n0 30 50 3\n90 90 0 1 7 8\n";
  expect_both(bunge);
  const OrientationTable expected = table(bunge);
  EXPECT_THAT(expected.weights, ElementsAre(0.75, 0.25));
  const std::string two_blocks = top + "B 1\n1 2 3 1\n" + bunge;
  for (const std::string& other :
       {top + "K 2\n-90 30 40 3\n0 90 90 1\n", top + "r,2\n-90,30,140,3\n0,90,90,1\n", two_blocks}) {
    expect_both(other);
    EXPECT_THAT(table(other).orientations[0],
                testing::Pointwise(testing::DoubleNear(1e-15), expected.orientations[0]));
  }
  EXPECT_THAT(warnings, HasSubstr("2 steps; the last is used"));
  EXPECT_THAT(table(top + "B 2\n0 30 50 3.0D+00\n90 90 0 1.0D+00\n").weights, ElementsAre(0.75, 0.25));
  EXPECT_THAT(refusal([&] { table(replaced(bunge, "B 2", "B 3")); }),
              HasSubstr("line 4: the texture announces 3"));
}

TEST_F(Exports, RowsThatAreNotIndexedAreLeftOut) {
  for (const char* text : {
           "phi1 Phi phi2 CI\n0 30 0 0.5\n5 6 7 -1\n0 0 0 0\n90 90 0 0.7\n",
           "phi1,Phi,phi2,Confidence Index\n0,30,0,0.5\nNaN,NaN,NaN,0.5\n90,90,0,0.7\n",
           "phi1,Phi,phi2,x\n0,30,0,1\n,,,2\nNA,NA,NA,3\n720,720,720,4\n90,90,0,5\n",
           "phi1,Phi,phi2,Mask\n0,30,0,1\n5,6,7,0\n0,0,0,False\n90,90,0,True\n",
           "phi1 Phi phi2 Error\n0 30 0 0\n0 0 0 3\n90 90 0 0\n",
           "grainId phi1 Phi phi2\n0 0 0 0\n1 0 30 0\n2 90 90 0\n",
           "Phases phi1 Phi phi2\n0 0 0 0\n1.0 0 30 0\n1 90 90 0\n-1 5 6 7\n1 nan nan nan\n",
           ("FeatureIds,Quats_0,Quats_1,Quats_2,Quats_3\n"
            "0,0,0,0,1\n1,-0.258819,0,0,0.965926\n2,-.5,-.5,-.5,.5\n"),
       })
    expect_both(text, "", lower_case(text).starts_with("phases") ? "1" : "");
  expect_both("phaseId,phase,phi1,Phi,phi2\n2,Ice,0,30,0\n3,Salt,1,2,3\n2,Ice,90,90,0\n", "", "ice");
}

TEST_F(Exports, ColumnsHaveTheirUsualNames) {
  expect_both("r1 r2 r3\n0.267949 0 0\n1 1 1\n");
  expect_both("270 60\n0 0\n", "azimuth,latitude");
  for (const std::string name : {"Volumes", "Grain Area (um^2)", "area_um2", "NumElements", "Volume fraction",
                                 "Vol. Frac.", "Area%", "grainSize", "w"})
    EXPECT_THAT(table("phi1,Phi,phi2," + name + "\n0,30,0,3\n90,90,0,1\n").weights, ElementsAre(0.75, 0.25))
        << name;
  EXPECT_THAT(table("a,b,c,Phase,area\n0,30,0,1,3\n90,90,0,2,1\n", "phi1,Phi,phi2").weights,
              ElementsAre(0.5, 0.5));
  EXPECT_THAT(warnings, HasSubstr("'Phase,area' are not used"));
  EXPECT_THAT(table("phi1;Phi;phi2\n[°];[°];[°]\n0;1,5;0\n").axes[0], is_near({0, -0.026177, 0.999657}));
}

}  // namespace
}  // namespace grainspec::test
