#include "grainspec/base/text.hpp"

#include <gmock/gmock.h>

#include "grainspec/base/table.hpp"
#include "support/files.hpp"

namespace grainspec {
namespace {

using namespace std::string_literals;
using test::refusal;
using testing::ElementsAre;
using testing::HasSubstr;

TEST(Text, EveryEncodingAndLineEndDecodesAlike) {
  for (const std::string& bytes :
       {"a µ€\nb\n"s, "\xEF\xBB\xBF"s + "a µ€\r\nb\r\n", "a \xB5\x80\rb\r\x1A"s,
        "\xFF\xFE"s + "a\0 \0\xB5\0\xAC\x20\r\0\n\0b\0\n\0"s, "a\0 \0\xB5\0\xAC\x20\n\0b\0\n\0"s,
        "\xFE\xFF\0a\0 \0\xB5\x20\xAC\0\n\0b\0\n"s, "\0a\0 \0\xB5\x20\xAC\0\n\0b\0\n"s})
    EXPECT_EQ(decode_text(bytes), "a µ€\nb\n");
  EXPECT_EQ(decode_text("\xFF\xFE\x35\xD8\x0E\xDF"), "𝜎");
  EXPECT_EQ(decode_text("\xFF\xFE\0\0\x0E\xD7\x01\0"s), "𝜎");
  EXPECT_EQ(decode_text("\xFF\xFE\x35\xD8"), "\uFFFD");
  EXPECT_EQ(decode_text("\xED\xA0\x80"), "í\u00A0€");  // A surrogate is not UTF-8.
}

TEST(Text, LinesSurviveTheJoinsOfThePieces) {
  const test::ScratchFolder folder;
  for (const std::string end : {"\n", "\r\n", "\r"})
    for (int shift = 0; shift < 4; ++shift) {  // Puts each byte of a line at the first join.
      constexpr Index lines = 100000;
      std::string bytes(shift, 'x');
      for (Index i = 0; i < lines; ++i) bytes += end + "ab";
      LineReader reader(folder.write("lines", bytes));
      EXPECT_EQ(reader.next(), std::string(shift, 'x'));
      for (Index i = 0; i < lines; ++i) ASSERT_EQ(reader.next(), "ab");
      EXPECT_TRUE(reader.lacks_line_end());
      EXPECT_EQ(reader.number(), lines + 1);
      EXPECT_FALSE(reader.next());
    }
}

TEST(Text, BinaryFilesAreRefusedAndMessagesStayOneLine) {
  const test::ScratchFolder folder;
  EXPECT_THAT(refusal([&] { (void)read_text(folder.write("a", "PK\3\4 rest")); }), HasSubstr("workbook"));
  EXPECT_THAT(refusal([&] { (void)read_text(folder.write("a", "abc\0\0def"s)); }), HasSubstr("not a text"));
  EXPECT_EQ(in_quotes("a\n\x1B\xB5"), "'a?\?µ'");
  EXPECT_EQ(printable(std::string(59, 'x') + "€€"), std::string(59, 'x') + "€...");
}

const std::vector<std::string> names{"sigma1", "sigma2"};

Table table_of(const std::string& bytes) {
  const test::ScratchFolder folder;
  return {folder.write("t.csv", bytes), names};
}

std::vector<double> values_of(const std::string& bytes) {
  const Table table = table_of(bytes);
  std::vector<double> values;
  for (const Table::Row& row : table.rows())
    for (const std::size_t k : {0, 1})
      values.push_back(table.real(row, table.header().empty() ? k : table.column(names[k]).value_or(0)));
  return values;
}

TEST(Table, EveryWayOfSavingGivesTheSameNumbers) {
  for (const char* bytes : {
           "sigma1,sigma2\n1.5,-2\n3,4e2",
           "\xEF\xBB\xBFSigma 1 (S/m);SIGMA_2 [S/m]\r\n1,5;-2\r\n;\r\n3;4E+02\r\n\r\n",
           "sep=;\nsigma1;sigma2;\n1,500;−2;\n3;400;\n",
           "Ice; sigma1, sigma2 at 5 K,,\n,,\n,sigma2,sigma1\n,-2,\"1,5\"\n,400,3\n",
           "Table of sigma1 and sigma2 for run 3 of 4\nsigma1,sigma2\n1.5,-2\n3,400\n",
           "Run,3\nnote\tsigma1\tsigma2\n\"two\nlines\"\t1,5\t-2\n\"stray\t3\t400\n",
           "# sigma1 sigma2\n  1.5   -2\n# 7 8\n3\t400 \n",
           "name,sigma1,sigma2,note\n#1,1.5,-2\n# off,7,8,\n#2,3,400,\"say \"\"a, b\"\"\"\n",
           "1.5,-2\n3,400\n",
           "A title\n1,5;-2\n3;400\n",
           "1,5 -2,0\n3 400\n",
           "sigma1,sigma2\nS/m,S/m\n1.5,-2\n3,400\n",
           "% a comment\nsigma1\tsigma2\n[S/m]\t[S/m]\n1.5 -2\n3\t400\nEnd\n",
       })
    EXPECT_THAT(values_of(bytes), ElementsAre(1.5, -2, 3, 400)) << bytes;
}

TEST(Table, ThousandsMarksThatLeaveNoDoubtAreRead) {
  for (const char* bytes : {
           "sigma1,sigma2\n\"1,200.5\",\"-3,000\"\n",
           "sigma1;sigma2\n1.200,5;-3.000\n",
           "sigma1;sigma2\n1 200,5;-3 000\n",
           "sigma1\tsigma2\n1\u202F200,5\t-3\u00A0000\n",
           "sigma1 sigma2\n1'200.5 -3'000\n",
           "1,200.5\t-3,000.0\n",
       })
    EXPECT_THAT(values_of(bytes), ElementsAre(1200.5, -3000)) << bytes;
  const Table table = table_of("f;sigma1;sigma2\nHz;S/m;-\n1.000.000;2.500;3\n");
  EXPECT_THAT(table.header(), ElementsAre("f (Hz)", "sigma1 (S/m)", "sigma2"));
  EXPECT_EQ(table.portable(table.rows()[0], 0), "1000000");
  EXPECT_EQ(table.real(table.rows()[0], 1), 2500);
}

TEST(Table, ComplexCellsAndCopies) {
  const Table table = table_of("f;sigma1;sigma2\n0,5;1,5-2,5i;(3.5,4)\n1,2 K;(1,5;2);2j\n");
  const auto& rows = table.rows();
  EXPECT_EQ(table.complex(rows[0], 1), Complex(1.5, -2.5));
  EXPECT_EQ(table.complex(rows[0], 2), Complex(3.5, 4));
  EXPECT_EQ(table.complex(rows[1], 1), Complex(1.5, 2));
  EXPECT_EQ(table.portable(rows[0], 0), "0.5");
  EXPECT_EQ(table.portable(rows[1], 0), "1,2 K");
  EXPECT_THAT(table_of("sigma1,sigma2\n(1,2),3\n").rows()[0].cells, ElementsAre("(1,2)", "3"));
  EXPECT_THAT(table_of("title\na,b\n1,2\n").header(), ElementsAre("a", "b"));
}

TEST(Table, ABadRowIsNamedByItsLine) {
  for (const auto& [bytes, message] : std::vector<std::pair<std::string, std::string>>{
           {"sigma1,sigma2,n\n1,2,\"a\nb\"\n\n3,x\n",
            "line 5: column sigma2 holds 'x', which is not a number"},
           {"sigma1,sigma2\n1,NaN\n", "line 2: column sigma2 holds 'NaN', which is not a finite"},
           {"sigma1,sigma2\n1,2\n3\n", "line 3: column sigma2 is empty"},
           {"sigma1,sigma2\n1,5,2\n", "line 2: the row has 3 cells, but the table has 2 columns; a decimal"},
           {"sigma1,sigma2,\n1,5,2\n", "line 2: the row has 3 cells, but the table has 2 columns"},
           {"f sigma1 sigma2 T\n1 2 3 4\n2 3 4\n", "line 3: the row has 3 cells"},
           {"sigma1,sigma2\n\"1,234\",2\n", "line 2: column sigma1 holds '1,234', whose mark may"},
           {"sigma1;sigma2\n1.234;2,5\n", "line 2: column sigma1 holds '1.234', whose mark may"},
           {"sigma1;sigma2\n1.23,5;2\n", "not a number; thousands marks must set off three digits"},
           {"sigma1,sigma2\n(5),2\n", "not a number"},
           {"sigma1,sigma2\n1+2i,2\n", "not a real number"},
           {"sigma1,Sigma1\n1,2\n", "line 1: two columns are named 'sigma1'"},
           {"sigma1,sigma2\n1,2\nsigma1,sigma2\n3,4\n", "line 3"},
           {"1,x\n3,4\n", "line 1: column 2"},
           {"sigma1,sigma2\n", "line 1: no rows follow"},
           {"words\n", "holds no table"},
           {"\n", "is empty"}})
    EXPECT_THAT(refusal([text = bytes] { values_of(text); }), HasSubstr(message)) << bytes;
}

TEST(CsvWriter, TextNeverBecomesAFormula) {
  CsvWriter writer;
  for (const char* cell :
       {"=1+1", " @SUM(A1)", "-A1", "+cmd|x", "\tx", "-2.5", "-5+0.5i", "a;=b", "\"q\",\n"})
    writer.text(cell);
  writer.end_row();
  writer.number(0.1);
  writer.number(std::nan(""));
  writer.end_row();
  EXPECT_EQ(writer.contents(),
            "'=1+1,' @SUM(A1),'-A1,'+cmd|x,\"'\tx\",-2.5,-5+0.5i,\"a;=b\",\"\"\"q\"\",\n\"\n0.1,\n");
}

}  // namespace
}  // namespace grainspec
