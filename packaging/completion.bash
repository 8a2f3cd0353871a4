# Completion of tryst's command line in bash. Commands, flags and topologies come from the program.

_tryst() {
  local program=$1 command=${COMP_WORDS[1]} word=${COMP_WORDS[COMP_CWORD]} words=""
  local previous=${COMP_WORDS[COMP_CWORD - 1]}
  # Bash makes three words of --flag=value.
  if [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD - 2]}
  elif [[ $word == = ]]; then
    word=""
  fi
  # What follows a flag that takes no value is a model.
  case $previous in --json | --explain | --validate | --resume) previous="" ;; esac
  if ((COMP_CWORD == 1)); then
    words="--help --version $("$program" --help 2>/dev/null | sed -nE 's/^  ([a-z]+) .*/\1/p')"
  elif [[ $word == -* ]]; then
    words=$("$program" "$command" --help 2>/dev/null | sed -nE 's/^  (-.,)?(--[a-z-]+).*/\2/p')
  else
    case $previous in
      --protocol)
        words="sequential basic null-message deadlock-recovery window time-warp recurrence"
        ;;
      --nulls) words="eager lazy demand" ;;
      --grain) words="node processor" ;;
      --host) words="thread fibre" ;;
      --cancellation) words="aggressive lazy" ;;
      --vectors) words="portable avx2 avx512" ;;
      --variant) words="steady-state iterative" ;;
      -*) ;;
      *) words=$("$program" list 2>/dev/null | sed -nE 's/^([a-z0-9-]+)  +[A-Z].*/\1/p') ;;
    esac
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
  if [[ $COMP_CWORD != 1 && $word != -* && $previous != -* ]]; then
    compopt -o filenames 2>/dev/null || true
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
  fi
}

complete -o default -F _tryst tryst
