#!/usr/bin/env bash
# Writes the man page from the program's own help. Usage: man_page.sh PROGRAM PAGE
set -euo pipefail
program=$1
page=$2

# Help text as roff. Headings turn bold; the rest keeps its layout.
verbatim() {
  echo .nf
  sed -e 's/\\/\\e/g; s/-/\\-/g; s/'\''/\\(aq/g; s/\^/\\(ha/g; s/~/\\(ti/g; s/^\./\\\&./; s/ *$//' \
    -e 's/^\([A-Z][A-Za-z ]*:\)$/\\fB\1\\fR/; s/^\(  \)\(\\-\\-[a-z0-9\\-]*\)/\1\\fB\2\\fR/' | cat -s
  echo .fi
}

overview=$("$program" --help)
mapfile -t commands < <(sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' <<<"$overview")
mkdir -p -- "$(dirname -- "$page")"
{
  echo ".TH GRAINSPEC 1 \"\" \"$("$program" --version)\" \"User Commands\""
  echo '.SH NAME'
  sed -n '1s/: / \\- /p' <<<"$overview"
  echo '.SH SYNOPSIS'
  sed 1,2d <<<"$overview" | verbatim
  for command in "${commands[@]}"; do
    echo ".SH GRAINSPEC ${command^^}"
    "$program" "$command" --help | verbatim
  done
  cat <<'END'
.SH FILES
Under the installation's prefix,
.I share/doc/grainspec
holds the manual and
.I share/grainspec/jobscripts
the scripts for a laptop and for Slurm.
.SH SEE ALSO
.BR mpirun (1),
.BR sbatch (1),
.BR h5dump (1)
END
} >"$page.part"
mv -- "$page.part" "$page"
