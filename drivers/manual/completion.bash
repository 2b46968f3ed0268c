# shellcheck shell=bash
# Bash completion for grainspec. It reads commands, options and choices from the program's own help, and
# leaves file names to the shell.

_grainspec() {
  local program=${1/#\~\//$HOME/} word=$2 previous=$3 command=${COMP_WORDS[1]} words=
  [[ $previous != = ]] || previous=${COMP_WORDS[COMP_CWORD - 2]}
  if ((COMP_CWORD == 1)); then
    words="$("$program" --help 2>/dev/null | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p') --help --version"
  elif [[ $word == -* ]]; then
    words="$("$program" "$command" --help 2>/dev/null | sed -n 's/^  \(--[a-z0-9-]*\).*/\1/p') --help"
  elif [[ $previous =~ ^--[a-z0-9-]+$ ]]; then
    # A value that help writes as a|b|c. Names in capitals, such as N in N|all, stand for something else.
    words=$("$program" "$command" --help 2>/dev/null | sed -n "s/^  $previous \([^ ]*|[^ ]*\).*/\1/p" |
      tr '|' '\n' | grep -x '[a-z0-9-]*')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}

complete -o default -F _grainspec grainspec
