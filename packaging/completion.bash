# Completion of tryst's command line in bash. The program itself says what may come next.

_tryst() {
  local word=${COMP_WORDS[COMP_CWORD]} before=() each choices
  # Bash makes three words of --flag=value.
  for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $each == = ]] || before+=("$each")
  done
  if [[ $word == = ]]; then word=""; fi
  choices=$("$1" --complete "${before[@]}" "$word" 2>/dev/null)
  mapfile -t COMPREPLY < <(compgen -W "${choices%:files}" -- "$word")
  if [[ $choices == *:files ]]; then
    compopt -o filenames 2>/dev/null || true
    mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -f -- "$word")
  fi
}

complete -o default -F _tryst tryst
