# shellcheck shell=bash
# Bash completion for mediatap. It reads the program's own help, so it knows every option.
_mediatap() {
  local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} choices help
  if ((COMP_CWORD == 1)); then
    choices=$("$1" --help | sed -n '/^Subcommands:/,$ s/^  \([a-z0-9-]\+\) .*/\1/p')
  elif [[ $before == -i || $before == --interface || $before == --wan || $before == --send ]]; then
    choices=$(ls /sys/class/net)
  else
    help=$("$1" "${COMP_WORDS[1]}" --help 2>/dev/null)
    if [[ $word == -* ]]; then
      choices=$(grep -oP '^  (-\w,)?\K--[a-z0-9-]+' <<<"$help")
    elif [[ $before == --* ]]; then
      choices=$(grep -oP -- "^  \\Q$before\\E \\K\\w+(\\|[\\w-]+)+" <<<"$help" | tr '|' ' ')
    fi
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}
complete -o default -F _mediatap mediatap
